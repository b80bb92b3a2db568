const ROUTINE_SECONDS = 3600;
/** A young baseline is saved each time it doubles between these lengths, since it gains most then. */
const FIRST_WORTH_SAVING = 256;
const GROWN = 8192;
/** Early saves draw on an allowance, so that a channel that alarms all day cannot wear out the card. */
const ALLOWANCE = 10;
const SECONDS_TO_EARN_ONE = 600;
/** Bytes a day that all channels share, and the least share of one. */
const [DAILY_BYTES, LEAST_DAILY_BYTES] = [60e6, 0.6e6];
/** A channel may write this far ahead of its share. */
const CREDIT_SECONDS = 4 * 3600;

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
  /** When its share of the bytes will have paid for what it has written. */
  #paidAt = -Infinity;

  constructor(progress: Progress, now: number) {
    this.#saved = progress;
    this.#savedAt = now;
  }

  hasNews({ samples, events }: Progress): boolean {
    return samples !== this.#saved.samples || events !== this.#saved.events;
  }

  isDue(progress: Progress, now: number): boolean {
    if (this.#paidAt > now + CREDIT_SECONDS) return false;
    if (now - this.#savedAt >= ROUTINE_SECONDS) return this.hasNews(progress);
    const { baseline, events } = this.#saved;
    const hasDoubled = baseline < GROWN && progress.baseline >= Math.max(FIRST_WORTH_SAVING, 2 * baseline);
    return (hasDoubled || progress.events !== events) && this.#allowanceAt(now) >= 1;
  }

  /** Takes note of a write of some bytes, by one of some channels. */
  saved(progress: Progress, now: number, bytes: number, channels: number): void {
    const share = Math.max(DAILY_BYTES / channels, LEAST_DAILY_BYTES);
    this.#paidAt = Math.max(this.#paidAt, now) + 86_400 * bytes / share;
    this.#allowance = this.#allowanceAt(now) - 1;
    this.#saved = progress;
    this.#savedAt = now;
  }

  #allowanceAt(now: number): number {
    return Math.min(ALLOWANCE, this.#allowance + (now - this.#savedAt) / SECONDS_TO_EARN_ONE);
  }
}
