import { excerpt } from "../common/excerpt.ts";
import { messageOf } from "../common/input_error.ts";
import type { Log } from "../common/log.ts";
import { withoutRepeats } from "../common/quiet_log.ts";
import type { Connection } from "../mqtt/connection.ts";
import type { Entry, Outbox } from "../storage/outbox.ts";
import type { Destination } from "./destination.ts";
import type { OwnTopics } from "./own_topics.ts";

const MOST_IN_FLIGHT = 8;
const HOLD_REFUSED_MS = 5000;
/** A broker that takes this long to acknowledge has dropped the message, and only a new connection sends it again. */
const LONGEST_WAIT_MS = 120_000;

/** Takes events from the outbox to the broker, in order. One that is refused holds up only its own topic. */
export class BrokerDestination implements Destination {
  readonly #outbox: Outbox;
  readonly #topics: OwnTopics;
  readonly #log: Log;
  #connection: Connection | undefined;
  /** By topic: the one event that is on its way, and the refusal that holds the rest. */
  #inFlight = new Map<string, { entry: Entry; sentAt: number }>();
  readonly #held = new Map<string, { until: number; reason: string }>();
  #onIdle = (): void => {};

  constructor(outbox: Outbox, topics: OwnTopics, log: Log) {
    this.#outbox = outbox;
    this.#topics = topics;
    this.#log = withoutRepeats(log);
  }

  get problem(): string | undefined {
    return this.#held.values().next().value?.reason;
  }

  /** Starts over on a new connection. */
  connect(connection: Connection): void {
    this.#connection = connection;
    this.#inFlight = new Map();
    connection.ended.then(() => this.#onIdle());
    this.send();
  }

  send(): void {
    const connection = this.#connection;
    const now = performance.now();
    if (!connection?.isOpen) return;
    if (this.#inFlight.values().some(({ sentAt }) => now - sentAt > LONGEST_WAIT_MS)) return connection.abort();
    for (const entry of this.#outbox.entries) {
      const topic = this.#topicOf(entry);
      if (now < (this.#held.get(topic)?.until ?? 0) || entry === this.#inFlight.get(topic)?.entry) continue;
      if (!entry.released || this.#inFlight.has(topic) || this.#inFlight.size >= MOST_IN_FLIGHT) break;
      this.#deliver(entry, connection);
    }
    if (this.#outbox.entries.size === 0) this.#held.clear();
    if (this.#inFlight.size === 0) this.#onIdle();
  }

  drained(): Promise<void> {
    if (!this.#connection?.isOpen || this.#inFlight.size === 0) return Promise.resolve();
    return new Promise((resolve) => this.#onIdle = resolve);
  }

  async #deliver(entry: Entry, connection: Connection): Promise<void> {
    const topic = this.#topicOf(entry);
    const inFlight = this.#inFlight.set(topic, { entry, sentAt: performance.now() });
    try {
      await connection.publish(entry.kind === undefined ? "alarm" : "incident", topic, entry.payload, 1, false);
      this.#outbox.remove(entry);
      this.#held.delete(topic);
    } catch (error) {
      if (!connection.isOpen) return;
      this.#hold(topic, messageOf(error));
    }
    inFlight.delete(topic);
    this.send();
  }

  #topicOf({ channel, kind }: Entry): string {
    return kind === undefined ? this.#topics.alarms(channel) : this.#topics.incidents(channel);
  }

  #hold(topic: string, cause: string): void {
    const what = topic.startsWith(this.#topics.alarms("")) ? "an alarm" : "an incident";
    const reason = `The broker refuses ${what} on ${excerpt(topic, 250)}: ${cause}`;
    this.#held.set(topic, { until: performance.now() + HOLD_REFUSED_MS, reason });
    // The topic stays out of the sentence, so that a thousand refused channels make one line.
    this.#log("error", `The broker refuses ${what}, which stays in the outbox: ${cause}`, { topic });
  }
}
