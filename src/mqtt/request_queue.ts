import { Allowance } from "../common/allowance.ts";
import { messageOf } from "../common/input_error.ts";
import type { BrokerLimits } from "./broker_limits.ts";
import type { Objections } from "./objections.ts";
import { keyOf, policyOf, type Purpose, type Request } from "./purposes.ts";

/** How long the others wait for one that goes alone. In a flood its answer is behind the samples. */
const [PATIENCE_MS, PATIENCE_WITH_A_SUSPECT_MS] = [1000, 10_000];
/** By then a broker has answered, however far behind we read, or never will. */
const FORGET_AFTER_MS = 120_000;
const MOST_PROVEN = 20_000;

export interface Sendable extends Request {
  /** Whether it can do without an answer, once the broker has taken its topic. */
  isCasual: boolean;
  /** Resolves when the broker has taken it, or without `wantsAnswer` when it is written. */
  send(wantsAnswer: boolean): Promise<unknown>;
}

type Waiting = Sendable & PromiseWithResolvers<void>;

/**
 * All that one connection asks of its broker, within the broker's window and rate. The first request for each topic is
 * answered, and the first of each purpose goes alone, so that a refusal or a hang-up can be traced to its cause.
 */
export class RequestQueue {
  readonly #limits: BrokerLimits;
  readonly #objections: Objections;
  readonly #isOpen: () => boolean;
  readonly #urgent: Waiting[] = [];
  readonly #routine: Waiting[] = [];
  /** With the time at which each was sent. */
  readonly #inFlight = new Map<Waiting, number>();
  readonly #proven = new Set<string>();
  readonly #tried = new Set<Purpose>();
  readonly #rate: Allowance | undefined;
  #alone: { request: Waiting; until: number } | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(limits: BrokerLimits, objections: Objections, isOpen: () => boolean) {
    this.#limits = limits;
    this.#objections = objections;
    this.#isOpen = isOpen;
    const { publishesPerSecond: most } = limits;
    // The burst and the steady rate together stay under the limit in any one second.
    const burst = Math.ceil(most / 10);
    this.#rate = most < Infinity ? new Allowance(burst, 1000 / Math.max(most - burst, most / 2)) : undefined;
  }

  get length(): number {
    return this.#urgent.length + this.#routine.length;
  }

  /** Rejects if the broker refuses it, is known to hang up over it, or goes away. */
  add(request: Sendable): Promise<void> {
    const waiting = { ...request, ...Promise.withResolvers<void>() };
    (policyOf(request.purpose).isUrgent ? this.#urgent : this.#routine).push(waiting);
    this.#sendSome();
    return waiting.promise;
  }

  /** Rejects all that is left, and gives the requests that were sent and not answered. */
  end(): Request[] {
    clearTimeout(this.#timer);
    const unanswered = [...this.#inFlight.keys()];
    this.#inFlight.clear();
    for (const { reject } of [...unanswered, ...this.#urgent.splice(0), ...this.#routine.splice(0)]) {
      reject(new Error("the connection has ended"));
    }
    return unanswered.map(({ purpose, topic }) => ({ purpose, topic }));
  }

  #sendSome(): void {
    clearTimeout(this.#timer);
    while (this.length > 0 && this.#isOpen()) {
      const line = this.#urgent.length > 0 ? this.#urgent : this.#routine;
      const bar = this.#objections.barOn(line[0]);
      const waitMs = bar ? 0 : this.#waitFor(line[0]);
      if (waitMs > 0) return void (this.#timer = setTimeout(() => this.#sendSome(), waitMs));
      if (bar) line.shift()!.reject(new Error(bar));
      else this.#send(line.shift()!);
    }
  }

  /** How long a request must wait, unless an answer comes first. */
  #waitFor(request: Waiting): number {
    const now = performance.now();
    for (const [sent, at] of this.#inFlight) if (now - at > FORGET_AFTER_MS) this.#inFlight.delete(sent);
    if (this.#alone && now < this.#alone.until) return this.#alone.until - now;
    const patience = this.#patienceWith(request);
    const quietAt = Math.max(-Infinity, ...this.#inFlight.values()) + patience;
    if (now < quietAt && patience > 0) return quietAt - now;
    // Half the window is kept for the alarms.
    const window = policyOf(request.purpose).isUrgent ? this.#limits.window : Math.ceil(this.#limits.window / 2);
    if (this.#wantsAnswer(request) && this.#inFlight.size >= window) return PATIENCE_MS;
    return this.#rate?.take() === false ? 1000 / this.#limits.publishesPerSecond : 0;
  }

  /** 0 for a request that need not go alone. */
  #patienceWith(request: Request): number {
    if (this.#objections.suspects(request)) return PATIENCE_WITH_A_SUSPECT_MS;
    return this.#tried.has(request.purpose) ? 0 : PATIENCE_MS;
  }

  #wantsAnswer(request: Waiting): boolean {
    return !request.isCasual || !this.#proven.has(keyOf(request));
  }

  async #send(request: Waiting): Promise<void> {
    if (!this.#wantsAnswer(request)) return void request.send(false).then(() => request.resolve(), request.reject);
    const [now, patience] = [performance.now(), this.#patienceWith(request)];
    this.#alone = patience > 0 ? { request, until: now + patience } : undefined;
    this.#inFlight.set(request, now);
    this.#tried.add(request.purpose);
    try {
      await request.send(true);
      if (this.#proven.size >= MOST_PROVEN) this.#proven.clear();
      this.#proven.add(keyOf(request));
      this.#objections.accepted(request);
      request.resolve();
    } catch (error) {
      request.reject(error);
      if (!this.#isOpen()) return;
      this.#objections.refused(request, messageOf(error));
    }
    this.#inFlight.delete(request);
    if (this.#alone?.request === request) this.#alone = undefined;
    this.#sendSome();
  }
}
