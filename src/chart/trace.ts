import type { Channel } from "../channel/channel.ts";
import type { ChangeAlarm, ViewName } from "../channel/types.ts";

/** More would not be readable, and would cost memory in every channel. */
const MOST_FIELDS = 6;
const SAMPLE = 0;
const TIME = 1;
const PAIRS = 2;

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
  readonly #points: Float64Array;
  readonly #open: Float64Array;
  #oldest = 0;

  constructor(channel: Channel, capacity: number) {
    this.#channel = channel;
    this.fields = channel.fields.slice(0, MOST_FIELDS);
    this.views = channel.readings().map(({ view }) => view);
    this.capacity = capacity;
    this.#width = PAIRS + 2 * (this.fields.length + this.views.length);
    this.#points = new Float64Array(capacity * this.#width);
    this.#open = new Float64Array(this.#width);
    this.#reopen();
  }

  add(rows: Float64Array, from = 0, to = 1): void {
    const open = this.#open;
    const dimension = this.#channel.fields.length;
    for (let field = 0; field < this.fields.length; field++) {
      let lowest = open[PAIRS + 2 * field];
      let highest = open[PAIRS + 2 * field + 1];
      for (let at = from * dimension + field, end = to * dimension; at < end; at += dimension) {
        const value = rows[at];
        if (value < lowest) lowest = value;
        if (value > highest) highest = value;
      }
      open[PAIRS + 2 * field] = lowest;
      open[PAIRS + 2 * field + 1] = highest;
    }
  }

  /** Ends a point with the samples added since the last, if any. When the trace is full, the oldest gives way. */
  endPoint(time: number, alarm?: ChangeAlarm): void {
    const open = this.#open;
    if (open[PAIRS] === Infinity) return;
    open[SAMPLE] = this.#channel.samples;
    open[TIME] = time;
    this.#channel.readings().forEach((reading, view) => {
      // The channel has restarted by now, so only the alarm still knows the peak.
      const { statistic, threshold } = alarm?.view === reading.view ? alarm : reading;
      open.set([statistic, threshold], PAIRS + 2 * (this.fields.length + view));
    });
    if (this.length < this.capacity) this.length++;
    else this.#oldest++;
    this.#at(this.length - 1).set(open);
    this.#reopen();
  }

  /** Makes room by merging the points in pairs, keeping their extremes. */
  halve(): void {
    const tests = PAIRS + 2 * this.fields.length;
    for (let point = 0; point < this.length; point += 2) {
      const earlier = this.#at(point);
      const merged = this.#at(Math.min(point + 1, this.length - 1)).slice();
      for (let at = PAIRS; at < tests; at += 2) {
        merged[at] = Math.min(merged[at], earlier[at]);
        merged[at + 1] = Math.max(merged[at + 1], earlier[at + 1]);
      }
      for (let at = tests; at < this.#width; at += 2) {
        if (earlier[at] > merged[at]) merged.set(earlier.subarray(at, at + 2), at);
      }
      this.#at(point / 2).set(merged);
    }
    this.length = Math.ceil(this.length / 2);
  }

  /** Oldest first. */
  points(): Point[] {
    return Array.from({ length: this.length }, (_, point) => {
      const values = this.#at(point);
      const pair = (at: number): [number, number] => [values[PAIRS + 2 * at], values[PAIRS + 2 * at + 1]];
      return {
        sample: values[SAMPLE],
        time: values[TIME],
        ranges: this.fields.map((_, field) => pair(field)),
        tests: this.views.map((_, view) => pair(this.fields.length + view)),
      };
    });
  }

  #at(point: number): Float64Array {
    const start = (this.#oldest + point) % this.capacity * this.#width;
    return this.#points.subarray(start, start + this.#width);
  }

  #reopen(): void {
    for (let at = PAIRS; at < PAIRS + 2 * this.fields.length; at++) this.#open[at] = at % 2 ? -Infinity : Infinity;
  }
}
