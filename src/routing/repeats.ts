const FEWEST_KEPT = 64;
const MESSAGES_KEPT = 4;
const MOST_KEPT = 4096;

/** Remembers a sensor's latest keys, and no more: a sequence number comes round again, and must then count as new. */
export class Repeats {
  readonly #keys = new Set<string>();
  #capacity = FEWEST_KEPT;

  /** Whether the key was seen lately. `batchLength` is the number of samples in its message. */
  isRepeat(key: string, batchLength: number): boolean {
    if (this.#keys.has(key)) return true;
    this.#capacity = Math.max(this.#capacity, Math.min(MESSAGES_KEPT * batchLength, MOST_KEPT));
    this.#keys.add(key);
    if (this.#keys.size > this.#capacity) this.#keys.delete(this.#keys.values().next().value!);
    return false;
  }
}
