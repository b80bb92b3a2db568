import type { Channel } from "../channel/channel.ts";
import type { ChangeAlarm, ViewName } from "../channel/types.ts";
import { clamp } from "../common/arithmetic.ts";

/** More would not be readable, and would cost memory in every channel. */
const MOST_FIELDS = 6;
/** The largest float32. */
const LARGEST = 3.4e38;

/** A stretch of samples, as a chart draws it. */
export interface Point {
  /** The number and the time of its last sample. */
  sample: number;
  time: number;
  /** Each field's lowest and highest reading. */
  ranges: [number, number][];
  /** Each view's statistic and threshold. */
  tests: [number, number][];
}

/** What a chart needs of a channel's past, in a fixed number of points. */
export class Trace {
  readonly fields: readonly string[];
  readonly views: readonly ViewName[];
  readonly capacity: number;
  length = 0;
  readonly #channel: Channel;
  readonly #width: number;
  /** Each point's ranges and tests, and its last sample's number and time. */
  readonly #points: Float32Array;
  readonly #ends: Float64Array;
  readonly #open: Float64Array;
  #oldest = 0;

  constructor(channel: Channel, capacity: number) {
    this.#channel = channel;
    this.fields = channel.fields.slice(0, MOST_FIELDS);
    this.views = channel.readings().map(({ view }) => view);
    this.capacity = capacity;
    this.#width = 2 * (this.fields.length + this.views.length);
    this.#points = new Float32Array(capacity * this.#width);
    this.#ends = new Float64Array(2 * capacity);
    this.#open = new Float64Array(this.#width);
    this.#reopen();
  }

  add(rows: Float64Array, from = 0, to = 1): void {
    const open = this.#open;
    const dimension = this.#channel.fields.length;
    for (let field = 0; field < this.fields.length; field++) {
      let lowest = open[2 * field];
      let highest = open[2 * field + 1];
      for (let at = from * dimension + field, end = to * dimension; at < end; at += dimension) {
        const value = rows[at];
        if (value < lowest) lowest = value;
        if (value > highest) highest = value;
      }
      open[2 * field] = lowest;
      open[2 * field + 1] = highest;
    }
  }

  /** Ends a point with the samples added since the last, if any. When the trace is full, the oldest gives way. */
  endPoint(time: number, alarm?: ChangeAlarm): void {
    const open = this.#open;
    if (open[0] === Infinity) return;
    this.#channel.readings().forEach((reading, view) => {
      // The channel has restarted by now, so only the alarm still knows the peak.
      const { statistic, threshold } = alarm?.view === reading.view ? alarm : reading;
      open.set([statistic, threshold], 2 * (this.fields.length + view));
    });
    if (this.length < this.capacity) this.length++;
    else this.#oldest++;
    const point = this.#at(this.length - 1);
    open.forEach((value, at) => point[at] = clamp(value, -LARGEST, LARGEST));
    this.#endOf(this.length - 1).set([this.#channel.samples, time]);
    this.#reopen();
  }

  /** Makes room by merging the points in pairs, keeping their extremes. */
  halve(): void {
    const tests = 2 * this.fields.length;
    for (let point = 0; point < this.length; point += 2) {
      const earlier = this.#at(point);
      const later = Math.min(point + 1, this.length - 1);
      const merged = this.#at(later).slice();
      for (let at = 0; at < tests; at += 2) {
        merged[at] = Math.min(merged[at], earlier[at]);
        merged[at + 1] = Math.max(merged[at + 1], earlier[at + 1]);
      }
      for (let at = tests; at < this.#width; at += 2) {
        if (earlier[at] > merged[at]) merged.set(earlier.subarray(at, at + 2), at);
      }
      this.#at(point / 2).set(merged);
      this.#endOf(point / 2).set(this.#endOf(later));
    }
    this.length = Math.ceil(this.length / 2);
  }

  /** Oldest first. */
  points(): Point[] {
    return Array.from({ length: this.length }, (_, point) => {
      const values = this.#at(point);
      const [sample, time] = this.#endOf(point);
      const pair = (at: number): [number, number] => [values[2 * at], values[2 * at + 1]];
      return {
        sample,
        time,
        ranges: this.fields.map((_, field) => pair(field)),
        tests: this.views.map((_, view) => pair(this.fields.length + view)),
      };
    });
  }

  #at(point: number): Float32Array {
    const start = (this.#oldest + point) % this.capacity * this.#width;
    return this.#points.subarray(start, start + this.#width);
  }

  #endOf(point: number): Float64Array {
    const start = 2 * ((this.#oldest + point) % this.capacity);
    return this.#ends.subarray(start, start + 2);
  }

  #reopen(): void {
    for (let at = 0; at < 2 * this.fields.length; at++) this.#open[at] = at % 2 ? -Infinity : Infinity;
  }
}
