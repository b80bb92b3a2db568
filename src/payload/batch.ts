import { type Reason, Refusal } from "./types.ts";

/** What went wrong in a message, how often, and the first case. */
export interface Problem {
  reason: Reason;
  count: number;
  detail: string;
}

/** The samples of one message. One batch serves message after message, so read it before the next is decoded. */
export class Batch {
  count = 0;
  /** Row after row, all finite. */
  values = new Float64Array(64);
  /** For each sample, where the settings ask for them: its own time (or NaN), its device, and its key for repeats. */
  readonly times: number[] = [];
  readonly devices: string[] = [];
  readonly keys: (string | undefined)[] = [];
  readonly problems: Problem[] = [];
  readonly #limit: number;
  #allTimes = new Float64Array();

  constructor(limit: number) {
    this.#limit = limit;
  }

  clear(): void {
    this.count = 0;
    if (this.problems.length > 0) this.problems.length = 0;
  }

  /** Drops the whole message over a `Refusal`. Anything else is thrown on. */
  refuse(refusal: unknown): void {
    if (!(refusal instanceof Refusal)) throw refusal;
    this.clear();
    this.note(refusal.reason, () => refusal.detail);
  }

  /** Refuses the message if it holds more samples than the limit. */
  checkLength(samples: number): void {
    if (samples <= this.#limit) return;
    throw new Refusal("too_many_samples", `it holds more than the ${this.#limit} samples of limits.batchSamples`);
  }

  /** A time for each sample: its own if it `hasOwn` and that is sound, or else that of the arrival. */
  timesOr(arrival: number, hasOwn: boolean): Float64Array {
    if (this.#allTimes.length < this.count) this.#allTimes = new Float64Array(2 * this.count);
    const all = this.#allTimes.fill(arrival, 0, this.count);
    for (let at = 0; hasOwn && at < this.count; at++) if (!Number.isNaN(this.times[at])) all[at] = this.times[at];
    return all;
  }

  /** Makes room for the next samples and says where in `values` they go. They count once `count` is raised. */
  nextRow(dimension: number, rows = 1): number {
    this.checkLength(this.count + rows);
    const end = (this.count + rows) * dimension;
    if (end > this.values.length) {
      const larger = new Float64Array(2 * end);
      larger.set(this.values);
      this.values = larger;
    }
    return this.count * dimension;
  }

  /** Notes a problem. Only the first of each reason is put into words. */
  note(reason: Reason, describe: () => string): void {
    const known = this.problems.find((problem) => problem.reason === reason);
    if (known) known.count++;
    else this.problems.push({ reason, count: 1, detail: describe() });
  }
}
