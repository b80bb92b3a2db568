import { excerpt } from "../common/excerpt.ts";
import { messageOf } from "../common/input_error.ts";
import type { Log } from "../common/log.ts";
import { withoutRepeats } from "../common/quiet_log.ts";
import type { Connection } from "../mqtt/connection.ts";
import type { Entry, Outbox } from "../storage/outbox.ts";
import type { OwnTopics } from "./topics.ts";

/** Under the least receive maximum that common brokers set. */
const MOST_IN_FLIGHT = 8;
const RETRY_REFUSED_MS = 5000;
/** A broker that takes this long to acknowledge has dropped the message, and only a new connection sends it again. */
const LONGEST_WAIT_MS = 120_000;

/** Takes events from the outbox to the broker, in order. One that is refused holds up only its own channel. */
export class Courier {
  /** Why the broker refuses an event, while it does. */
  problem: string | undefined;
  readonly #outbox: Outbox;
  readonly #topics: OwnTopics;
  readonly #log: Log;
  #connection: Connection | undefined;
  /** By channel: the one event that is on its way, and when an event was last refused. */
  #inFlight = new Map<string, { entry: Entry; sentAt: number }>();
  readonly #refused = new Map<string, number>();
  #onIdle = (): void => {};

  constructor(outbox: Outbox, topics: OwnTopics, log: Log) {
    this.#outbox = outbox;
    this.#topics = topics;
    this.#log = withoutRepeats(log);
  }

  /** Starts over on a new connection. */
  connect(connection: Connection): void {
    this.#connection = connection;
    this.#inFlight = new Map();
    this.#refused.clear();
    connection.ended.then(() => {
      if (this.#connection === connection) this.#connection = undefined;
      this.#onIdle();
    });
    this.send();
  }

  /** Sends what may be sent now. */
  send(): void {
    const connection = this.#connection;
    if (!connection) return;
    const now = performance.now();
    if (this.#inFlight.values().some(({ sentAt }) => now - sentAt > LONGEST_WAIT_MS)) return connection.abort();
    for (const entry of this.#outbox.entries) {
      if (now - (this.#refused.get(entry.channel) ?? -Infinity) < RETRY_REFUSED_MS) continue;
      if (entry === this.#inFlight.get(entry.channel)?.entry) continue;
      if (!entry.released || this.#inFlight.has(entry.channel) || this.#inFlight.size >= MOST_IN_FLIGHT) break;
      this.#deliver(entry, connection);
    }
    if (this.#inFlight.size === 0) this.#onIdle();
  }

  /** Resolves when nothing more can be sent for now. */
  drained(): Promise<void> {
    if (!this.#connection || this.#inFlight.size === 0) return Promise.resolve();
    return new Promise((resolve) => this.#onIdle = resolve);
  }

  async #deliver(entry: Entry, connection: Connection): Promise<void> {
    const inFlight = this.#inFlight.set(entry.channel, { entry, sentAt: performance.now() });
    const topic = this.#topics.alarms(entry.channel);
    try {
      await connection.publish(topic, entry.payload, 1, false);
      this.#outbox.remove(entry);
      this.#refused.delete(entry.channel);
      if (this.#refused.size === 0) this.problem = undefined;
    } catch (error) {
      if (!connection.isOpen) return;
      this.#refused.set(entry.channel, performance.now());
      this.problem = `The broker refuses an alarm on ${excerpt(topic)}: ${messageOf(error)}`;
      this.#log("error", `${this.problem}. It stays in the outbox`);
    }
    inFlight.delete(entry.channel);
    this.send();
  }
}
