import { excerpt } from "../common/excerpt.ts";
import type { Log } from "../common/log.ts";
import { withoutRepeats } from "../common/quiet_log.ts";
import { finishesWithin } from "../common/waiting.ts";
import { parseBrokerUrl } from "../config/broker_url.ts";
import { type BrokerSettings, Connection, type MessageHandler } from "./connection.ts";
import { explainFailure, mayBeOldBroker, refusesWill } from "./failures.ts";
import { type Extra, Subscriptions } from "./subscriptions.ts";

const LONGEST_SUBSCRIBING_MS = 30_000;
const FIRST_BACKOFF_MS = 250;
const LONGEST_BACKOFF_MS = 10_000;
/** A connection that ends sooner does not reset the back-off. Several in a row are a sign of a rival client. */
const YOUNG_MS = 15_000;
const YOUNG_IN_A_ROW = 3;
/** Connections that are logged in full before a flapping link is logged by the hour. */
const LOGGED_IN_A_ROW = 10;

export interface LinkOptions {
  filters: readonly string[];
  extras?: readonly Extra[];
  /** Where the broker retains "offline" if the link is lost. */
  willTopic?: string;
  largestPacket?: number;
  log: Log;
  onMessage: MessageHandler;
  /** Called for each new connection, once the broker has answered for every filter. */
  onReady?(connection: Connection): void;
  /** Called for each attempt that fails, and each connection that is lost. */
  onDown?(reason: string): void;
}

/** Stays connected and subscribed to a broker, whatever the broker does, until it is stopped. */
export class Link {
  /** The connection, while it is ready. */
  connection: Connection | undefined;
  /** The broker's URL, without any secret. */
  readonly url: string;
  readonly #settings: BrokerSettings;
  #options: LinkOptions;
  readonly #quietLog: Log;
  // Random, since anything read from a card is the same on its clones. No session is kept, so it need not last.
  readonly #clientId: string;
  readonly #running: Promise<void>;
  #attempt: Connection | undefined;
  #subscriptions: Subscriptions | undefined;
  #failure = "Not connected yet.";
  #plainWill = false;
  #youngEndings = 0;
  #stopped = false;
  #wake = (): void => {};

  constructor(settings: BrokerSettings, options: LinkOptions) {
    this.#settings = settings;
    this.#options = options;
    this.#quietLog = withoutRepeats(options.log);
    this.url = parseBrokerUrl(settings.url)!.shown;
    this.#clientId = settings.clientId ?? `judder${crypto.randomUUID().replaceAll("-", "").slice(0, 16)}`;
    this.#running = this.#keepConnected();
  }

  get refusedFilters(): string[] {
    return [...this.#subscriptions?.refused ?? []];
  }

  /** Why it is not connected and subscribed, if it is not. */
  get problem(): string | undefined {
    if (!this.connection) return `No connection to ${this.url}: ${this.#failure}`;
    const refused = this.refusedFilters;
    return refused.length > 0
      ? `The broker refuses the filter ${refused.map((filter) => excerpt(filter)).join(", ")}`
      : undefined;
  }

  /** Changes what it hears, on the same connection. Resolves when the broker has answered, or will not soon. */
  async subscribe(filters: readonly string[], extras: readonly Extra[]): Promise<void> {
    this.#options = { ...this.#options, filters, extras };
    if (!this.#attempt?.isOpen || !this.#subscriptions) return;
    const attempt = this.#attempt;
    const answered = Promise.race([this.#subscriptions.set(filters, extras), attempt.ended]);
    if (!await finishesWithin(LONGEST_SUBSCRIBING_MS, answered)) attempt.abort();
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#wake();
    this.#attempt?.close();
    if (!await finishesWithin(1000, this.#running)) this.#attempt?.abort();
  }

  async #keepConnected(): Promise<void> {
    let backoff = FIRST_BACKOFF_MS;
    while (!this.#stopped) {
      const started = performance.now();
      const version = await this.#connect();
      if (version) await this.#serve(this.#attempt!, version);
      if (this.#stopped) return;
      this.#options.onDown?.(this.#failure);
      if (version && performance.now() - started > YOUNG_MS) backoff = FIRST_BACKOFF_MS;
      await finishesWithin(backoff * (0.5 + Math.random() / 2), new Promise<void>((resolve) => this.#wake = resolve));
      backoff = Math.min(1.5 * backoff, LONGEST_BACKOFF_MS);
    }
  }

  /** Tries each allowed version of MQTT, and gives the one that the broker accepted. */
  async #connect(): Promise<string | undefined> {
    const { protocol } = this.#settings;
    const { willTopic: topic, largestPacket = 2 ** 28, onMessage } = this.#options;
    let failure: unknown;
    for (const version of protocol === "auto" ? ["5", "3.1.1"] : [protocol]) {
      const will = topic
        ? { topic, payload: "offline", qos: this.#plainWill ? 0 : 1, retain: !this.#plainWill } as const
        : undefined;
      try {
        this.#attempt = new Connection(this.#settings, {
          clientId: this.#clientId,
          version: version === "5" ? 5 : 4,
          will,
          largestPacket,
          onMessage: (topic, payload, retained) => {
            if (!this.#subscriptions?.isCopy(topic, payload)) onMessage(topic, payload, retained);
          },
        });
        if (await this.#attempt.opened) return version;
        failure = await this.#attempt.ended;
      } catch (error) {
        failure = error;
      }
      if (this.#stopped) return undefined;
      if (!mayBeOldBroker(failure)) break;
    }
    this.#plainWill ||= refusesWill(failure);
    this.#failure = explainFailure(failure);
    this.#quietLog("warn", `Cannot connect to ${this.url}: ${this.#failure} judder keeps trying`);
    return undefined;
  }

  async #serve(connection: Connection, version: string): Promise<void> {
    const { filters, extras = [], onReady } = this.#options;
    const log = this.#youngEndings < LOGGED_IN_A_ROW ? this.#options.log : this.#quietLog;
    const started = performance.now();
    this.#subscriptions = new Subscriptions(connection, this.#quietLog);
    this.#failure = "The broker has not answered the subscriptions.";
    const subscribed = this.#subscriptions.set(filters, extras).then(() => true);
    let isReady = false;
    const answered = await finishesWithin(
      LONGEST_SUBSCRIBING_MS,
      Promise.race([subscribed, connection.ended]).then((first) => isReady = first === true),
    );
    if (!answered) connection.abort();
    if (isReady && !this.#stopped) {
      this.connection = connection;
      log("info", `Connected to ${this.url} with MQTT ${version}`);
      onReady?.(connection);
    }
    const cause = await connection.ended;
    this.connection = this.#subscriptions = undefined;
    if (this.#stopped) return;
    if (answered) this.#failure = explainFailure(cause, true);
    log("warn", `Lost the connection to ${this.url}: ${this.#failure}`);
    this.#youngEndings = performance.now() - started < YOUNG_MS ? this.#youngEndings + 1 : 0;
    if (this.#youngEndings >= YOUNG_IN_A_ROW) {
      this.#quietLog(
        "warn",
        `Connections keep ending within seconds. Is another client using the client id ${excerpt(this.#clientId)}?`,
      );
    }
  }
}
