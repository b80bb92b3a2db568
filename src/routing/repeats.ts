const FEWEST_KEPT = 64;
const MESSAGES_KEPT = 4;
const MOST_KEPT = 4096;
/** More than a broker sends ahead, and fewer than a sequence number of one byte takes to come round. */
const LATEST_MESSAGES = 128;

/** Remembers a sensor's latest keys, and no more: a sequence number comes round again, and must then count as new. */
export class Repeats {
  #keys = new Set<string>();
  #capacity = FEWEST_KEPT;

  /** The oldest first. */
  get keys(): string[] {
    return [...this.#keys];
  }

  set keys(keys: readonly string[]) {
    this.#keys = new Set(keys);
    this.#capacity = Math.max(FEWEST_KEPT, keys.length);
  }

  /** Whether the key was seen lately. `batchLength` is the number of samples in its message. */
  isRepeat(key: string, batchLength: number): boolean {
    if (this.#keys.has(key)) return true;
    this.#capacity = Math.max(this.#capacity, Math.min(MESSAGES_KEPT * batchLength, MOST_KEPT));
    this.#keys.add(key);
    if (this.#keys.size > this.#capacity) this.#keys.delete(this.#keys.values().next().value!);
    return false;
  }
}

/** Knows the latest QoS 1 messages by their first keys. After a fault a broker sends more again than `Repeats` holds. */
export class LatestMessages {
  readonly #messages = new Set<string>();

  get all(): string[] {
    return [...this.#messages];
  }

  /** Takes note of a message, and says whether it was known. */
  note(message: string): boolean {
    const wasKnown = this.#messages.delete(message);
    this.#messages.add(message);
    if (this.#messages.size > LATEST_MESSAGES) this.#messages.delete(this.#messages.values().next().value!);
    return wasKnown;
  }
}
