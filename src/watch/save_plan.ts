const ROUTINE_SECONDS = 3600;
/** A young baseline is saved each time it doubles between these lengths, since it gains most then. */
const FIRST_WORTH_SAVING = 256;
const GROWN = 8192;
/** Early saves draw on an allowance, so that a channel that alarms all day cannot wear out the card. */
const ALLOWANCE = 10;
const SECONDS_TO_EARN_ONE = 600;

/** How far a channel has come. */
export interface Progress {
  samples: number;
  events: number;
  /** Samples since the last alarm. */
  baseline: number;
}

/** Decides when one channel is worth a write. Times are monotonic seconds. */
export class SavePlan {
  #saved: Progress;
  #savedAt: number;
  #allowance = ALLOWANCE;

  constructor(progress: Progress, now: number) {
    this.#saved = progress;
    this.#savedAt = now;
  }

  hasNews({ samples, events }: Progress): boolean {
    return samples !== this.#saved.samples || events !== this.#saved.events;
  }

  isDue(progress: Progress, now: number): boolean {
    if (now - this.#savedAt >= ROUTINE_SECONDS) return this.hasNews(progress);
    const { baseline, events } = this.#saved;
    const hasDoubled = baseline < GROWN && progress.baseline >= Math.max(FIRST_WORTH_SAVING, 2 * baseline);
    return (hasDoubled || progress.events !== events) && this.#allowanceAt(now) >= 1;
  }

  saved(progress: Progress, now: number): void {
    this.#allowance = this.#allowanceAt(now) - 1;
    this.#saved = progress;
    this.#savedAt = now;
  }

  #allowanceAt(now: number): number {
    return Math.min(ALLOWANCE, this.#allowance + (now - this.#savedAt) / SECONDS_TO_EARN_ONE);
  }
}
