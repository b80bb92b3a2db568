import type { Clock } from "./types.ts";

/** Times before this are elapsed times. */
export const EARLIEST_DATE = 1e11;
/** A step back of less than this is a row out of place, or the end of summer time. */
const MOST_SET_BACK = 2 * 3_600_000;

/** Tells from a series' times, in the file's order, whether its newest row is first, or its rows are in no order. */
export class RowOrder {
  rises = 0;
  falls = 0;
  #last = NaN;

  add(time: number): void {
    if (time > this.#last) this.rises++;
    if (time < this.#last) this.falls++;
    if (!Number.isNaN(time)) this.#last = time;
  }

  get isNewestFirst(): boolean {
    return this.falls > this.rises;
  }

  /** A clock that is set back now and then is no such case, and elapsed times may start again with each burst. */
  get isShuffled(): boolean {
    const against = Math.min(this.rises, this.falls);
    return this.#last > EARLIEST_DATE && against >= 5 && against * 20 >= this.rises + this.falls;
  }
}

/** Gives the rows of one series their times, oldest first: by a rate, or by a clock that may pass midnight. */
export class Timeline {
  /** Rows that were over a second older than the one before. */
  stepsBack = 0;
  readonly #clock: Clock;
  readonly #rateHz: number | undefined;
  #rows = 0;
  #last = NaN;
  #passed = 0;

  constructor(clock: Clock, rateHz: number | undefined) {
    this.#clock = clock;
    this.#rateHz = rateHz;
  }

  /** Call it for every row, skipped ones too, with what the clock read. */
  next(read: number): number {
    if (this.#rateHz) return this.#rows++ * 1000 / this.#rateHz;
    const { givesTimes, period } = this.#clock;
    if (!givesTimes || !(Math.abs(read) < 8.64e15)) return NaN;
    const back = this.#last - read;
    if (period && back > Math.min(period / 2, MOST_SET_BACK) && this.#last < period) this.#passed += period;
    // A straggler from before midnight.
    else if (period && this.#passed > 0 && -back > 0.999 * period) return read + this.#passed - period;
    else if (back > 1000) this.stepsBack++;
    this.#last = read;
    return read + this.#passed;
  }
}
