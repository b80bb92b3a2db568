import { release } from "../../common/release.ts";

/** Times are kept for this many of the newest samples, which is a whole clip of readings. */
export const TIMED_SAMPLES = 256;

/** A channel's latest raw samples. */
export class SampleRing {
  length = 0;
  readonly #dimension: number;
  readonly #times = new Float64Array(TIMED_SAMPLES);
  #values = new Float32Array();
  #next = 0;
  #nextTime = 0;

  constructor(dimension: number, capacity: number) {
    this.#dimension = dimension;
    this.capacity = capacity;
  }

  get capacity(): number {
    return this.#values.length / this.#dimension;
  }

  /** Keeps the newest samples. */
  set capacity(capacity: number) {
    if (capacity === this.capacity) return;
    const kept = this.newest(this.length = Math.min(this.length, capacity));
    release(this.#values);
    this.#values = new Float32Array(capacity * this.#dimension);
    this.#values.set(kept);
    this.#next = kept.length % this.#values.length;
    release(kept);
  }

  add(rows: Float64Array, from: number, to: number, times: Float64Array): void {
    const ring = this.#values;
    const { length } = ring;
    let next = this.#next;
    for (let at = from * this.#dimension, end = to * this.#dimension; at < end; at++) {
      ring[next] = rows[at];
      if (++next === length) next = 0;
    }
    this.#next = next;
    this.length = Math.min(this.length + to - from, this.capacity);
    const ownTimes = this.#times;
    let nextTime = this.#nextTime;
    for (let row = from; row < to; row++) {
      ownTimes[nextTime] = times[row];
      if (++nextTime === ownTimes.length) nextTime = 0;
    }
    this.#nextTime = nextTime;
  }

  /** A copy, row after row. */
  newest(samples: number): Float32Array {
    const copy = new Float32Array(samples * this.#dimension);
    const wrapped = Math.max(copy.length - this.#next, 0);
    copy.set(this.#values.subarray(this.#values.length - wrapped));
    copy.set(this.#values.subarray(this.#next - copy.length + wrapped, this.#next), wrapped);
    return copy;
  }

  newestTimes(samples: number): number[] {
    const first = this.#nextTime + TIMED_SAMPLES - samples;
    return Array.from({ length: samples }, (_, at) => this.#times[(first + at) % TIMED_SAMPLES]);
  }
}
