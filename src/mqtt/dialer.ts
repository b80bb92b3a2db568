import { parseBrokerUrl } from "../config/broker_url.ts";
import type { Announced } from "./broker_limits.ts";
import type { BrokerSettings } from "./client_options.ts";
import { Connection, type ConnectionOptions } from "./connection.ts";
import { mayBeOldBroker, mayBeOverWill } from "./failures.ts";
import { openSecureSocket } from "./secure_socket.ts";

type Will = { qos: 0 | 1; retain: boolean } | undefined;

/** The best first. Only a retained will replaces the retained "online". */
const WILLS: Will[] = [
  { qos: 1, retain: true },
  { qos: 0, retain: true },
  { qos: 1, retain: false },
  { qos: 0, retain: false },
  undefined,
];
/** After this, a new connection tries the best will again. */
const LESSER_WILL_MS = 3_600_000;

interface DialerOptions extends Omit<ConnectionOptions, "version" | "will" | "socket" | "assumed"> {
  /** Where the broker retains "offline" if the link is lost. */
  willTopic: string | undefined;
}

/** Finds a way in to a broker: a version of MQTT that it speaks, and the best last will that it takes. */
export class Dialer {
  /** The latest attempt. */
  attempt: Connection | undefined;
  readonly #settings: BrokerSettings;
  readonly #options: DialerOptions;
  readonly #stopped: AbortSignal;
  #will = WILLS[0];
  #willFoundAt = 0;
  #assumed: Announced = {};
  #failure: unknown;

  constructor(settings: BrokerSettings, options: DialerOptions, stopped: AbortSignal) {
    this.#settings = settings;
    this.#options = options;
    this.#stopped = stopped;
  }

  /** What the user has to do without, if the will is not retained. */
  get shortfall(): string | undefined {
    if (this.#will?.retain) return undefined;
    const what = this.#will ? "a retained last will" : `any last will on ${this.#options.willTopic}`;
    return `The broker refuses ${what}, so after a crash the status may still say online`;
  }

  /** Opens a connection, and says in which version. Rejects with the cause. */
  async dial(): Promise<{ connection: Connection; version: string }> {
    const { protocol } = this.#settings;
    if (performance.now() - this.#willFoundAt > LESSER_WILL_MS) [this.#will, this.#assumed] = [WILLS[0], {}];
    for (const version of protocol === "auto" ? ["5", "3.1.1"] : [protocol]) {
      if (await this.#try(version, this.#will) || await this.#tryLesserWills(version)) {
        return { connection: this.attempt!, version };
      }
      if (!mayBeOldBroker(this.#failure)) break;
    }
    throw this.#failure;
  }

  /**
   * For a broker that has hung up over a message: takes it to lack one more thing that it refused in a will, since
   * MQTT 3.1.1 has no way to say so. Says whether there was one.
   */
  assumeLimitsOfWill({ limits }: Connection): boolean {
    const { qos, retain } = this.#will ?? WILLS[0]!;
    if (!retain && limits.hasRetain) this.#assumed.retainAvailable = false;
    else if (qos === 0 && limits.hasQos1) this.#assumed.maximumQoS = 0;
    else return false;
    return true;
  }

  /** A refusal seldom says that the will is its cause. Getting in without one shows that it may be. */
  async #tryLesserWills(version: string): Promise<boolean> {
    const failure = this.#failure;
    if (!this.#options.willTopic || !this.#will || !mayBeOverWill(failure)) return false;
    if (!await this.#try(version, undefined)) {
      this.#failure = mayBeOldBroker(this.#failure) ? failure : this.#failure;
      return false;
    }
    this.attempt!.close();
    await this.attempt!.ended;
    for (const will of WILLS) {
      if (await this.#try(version, will)) {
        [this.#will, this.#willFoundAt] = [will, performance.now()];
        return true;
      }
      if (!mayBeOverWill(this.#failure)) break;
    }
    return false;
  }

  async #try(version: string, will: Will): Promise<boolean> {
    const { willTopic: topic, ...options } = this.#options;
    try {
      this.#stopped.throwIfAborted();
      const isSecure = ["mqtts", "wss"].includes(parseBrokerUrl(this.#settings.url)!.scheme);
      const socket = isSecure ? await openSecureSocket(this.#settings, this.#stopped) : undefined;
      this.attempt = new Connection(this.#settings, {
        ...options,
        socket,
        version: version === "5" ? 5 : 4,
        will: topic && will ? { topic, payload: "offline", ...will } : undefined,
        assumed: this.#assumed,
      });
      if (this.#stopped.aborted) this.attempt.abort();
      if (await this.attempt.opened) return true;
      this.#failure = await this.attempt.ended;
    } catch (error) {
      this.#failure = error;
    }
    return false;
  }
}
