/** Lets a few things happen at once, and after that one in each stretch of time. */
export class Allowance {
  readonly #burstMs: number;
  readonly #everyMs: number;
  /** When all that was spent will have been earned, by the monotonic clock. */
  #earnedAt = -Infinity;

  constructor(burst: number, everyMs: number) {
    this.#burstMs = (burst - 1) * everyMs;
    this.#everyMs = everyMs;
  }

  /** Spends one, if there is one. */
  take(): boolean {
    const now = performance.now();
    if (this.#earnedAt > now + this.#burstMs) return false;
    this.#earnedAt = Math.max(this.#earnedAt, now) + this.#everyMs;
    return true;
  }
}
