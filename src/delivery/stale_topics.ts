import type { Connection } from "../mqtt/connection.ts";
import type { StateFolder } from "../storage/state_folder.ts";
import type { OwnTopics } from "./own_topics.ts";

const FILE = "stale";
const MOST_TOPICS = 20_000;
/** Channels that come and go through a long outage must not wear out the card. */
const SAVE_EVERY_MS = 600_000;

/** Retained messages that are no longer true. It remembers each, through restarts, until the broker has cleared it. */
export class StaleTopics {
  readonly #folder: StateFolder | undefined;
  readonly #topics: Set<string>;
  readonly #onTheirWay = new Set<string>();
  #isStored: boolean;
  #hasGrown = false;
  #savedAt = -Infinity;
  #saving: Promise<unknown> = Promise.resolve();

  constructor(folder: StateFolder | undefined) {
    this.#folder = folder;
    this.#topics = new Set(folder?.read<{ topics: string[] }>("retained").flatMap(({ facts }) => facts.topics));
    this.#isStored = this.#topics.size > 0;
  }

  add(topics: readonly string[]): void {
    for (const topic of topics) if (this.#topics.size < MOST_TOPICS) this.#topics.add(topic);
    this.#hasGrown ||= topics.length > 0;
  }

  /** Spares topics that are in use again. */
  remove(topics: readonly string[]): void {
    for (const topic of topics) this.#topics.delete(topic);
  }

  clear(connection: Connection, own: OwnTopics): void {
    for (const topic of this.#topics) {
      if (connection.congested) return;
      const purpose = own.purposeOfRetained(topic);
      if (this.#onTheirWay.has(topic) || connection.bars({ purpose, topic })) continue;
      this.#onTheirWay.add(topic);
      connection.publish(purpose, topic, "", 1, true).catch(() => {}).then(() => {
        // One that the broker refuses was never there.
        if (connection.isOpen) this.#topics.delete(topic);
        this.#onTheirWay.delete(topic);
      });
    }
  }

  /** Stores what still waits, if that is due or this is the last chance. */
  save(final = false): Promise<unknown> {
    const [folder, topics] = [this.#folder, [...this.#topics]];
    const isDue = final || performance.now() - this.#savedAt >= SAVE_EVERY_MS;
    if (topics.length === 0 && this.#isStored) {
      [this.#isStored, this.#savedAt] = [false, -Infinity];
      this.#saving = this.#saving.then(() => folder?.remove("retained", FILE));
    } else if (topics.length > 0 && this.#hasGrown && isDue) {
      [this.#isStored, this.#hasGrown, this.#savedAt] = [true, false, performance.now()];
      this.#saving = this.#saving.then(() => folder?.write("retained", FILE, { facts: { topics } }));
    }
    return this.#saving;
  }
}
