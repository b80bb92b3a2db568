import type { StateReader, StateWriter } from "../detector/saved_state.ts";

/** How many readings to take from each side, where the older ones begin and how far apart they lie. */
export interface Glance {
  count: number;
  age: number;
  stride: number;
  times: number;
}

/** The latest samples, with their times. The newest has age 0. */
export class RecentSamples {
  length = 0;
  readonly #dimension: number;
  readonly #capacity: number;
  /** Row after row. */
  readonly #rows: Float64Array;
  readonly #times: Float64Array;
  #next = 0;

  constructor(dimension: number, capacity: number) {
    this.#dimension = dimension;
    this.#capacity = capacity;
    this.#rows = new Float64Array(dimension * capacity);
    this.#times = new Float64Array(capacity);
  }

  add(rows: Float64Array, from: number, to: number, times: Float64Array): void {
    const ownRows = this.#rows;
    const ownTimes = this.#times;
    const dimension = this.#dimension;
    this.length = Math.min(this.length + to - from, this.#capacity);
    while (from < to) {
      const next = this.#next;
      const last = Math.min(to, from + this.#capacity - next);
      for (let at = from * dimension, place = next * dimension; at < last * dimension; at++) {
        ownRows[place++] = rows[at];
      }
      for (let row = from, place = next; row < last; row++) ownTimes[place++] = times[row];
      this.#next = next + last - from === this.#capacity ? 0 : next + last - from;
      from = last;
    }
  }

  value(field: number, age: number): number {
    return this.#rows[this.#placeOf(age) * this.#dimension + field];
  }

  time(age: number): number {
    return this.#times[this.#placeOf(age)];
  }

  /** Which way a field's newest readings lie from as many older ones, if by more than some times their scatter. */
  shift(field: number, { count, age, stride, times }: Glance): number {
    const rows = this.#rows;
    const { length } = rows;
    const step = this.#dimension;
    const newest = this.#placeOf(0) * step + field;
    const first = this.#placeOf(age) * step + field;
    let after = 0;
    let before = 0;
    let travel = 0;
    for (let left = count, newer = newest, older = first, last = rows[first]; left > 0; left--) {
      const value = rows[older];
      after += rows[newer];
      before += value;
      travel += Math.abs(value - last);
      last = value;
      if ((newer -= step) < 0) newer += length;
      if ((older -= stride * step) < 0) older += length;
    }
    const gap = Math.abs(after - before);
    // The scatter is at least half the way from each reading to the next, which nearly always settles it.
    if (gap <= 0.49 * times * travel) return 0;
    const mean = before / count;
    let scatter = 0;
    for (let left = count, older = first; left > 0; left--) {
      scatter += Math.abs(rows[older] - mean);
      if ((older -= stride * step) < 0) older += length;
    }
    return gap > times * scatter ? after > before ? 1 : -1 : 0;
  }

  /** A field's readings from one age up to another, in order of size. */
  sorted(field: number, from: number, to: number): Float64Array {
    return new Float64Array(to - from).map((_, at) => this.value(field, from + at)).sort();
  }

  save(state: StateWriter): void {
    state.write(this.length);
    for (let age = this.length - 1; age >= 0; age--) {
      const start = this.#placeOf(age) * this.#dimension;
      state.write(this.#rows.subarray(start, start + this.#dimension), this.time(age));
    }
  }

  restore(state: StateReader): void {
    const row = new Float64Array(this.#dimension + 1);
    for (let left = state.count(this.#capacity); left > 0; left--) {
      state.fill(row);
      this.add(row, 0, 1, row.subarray(this.#dimension));
    }
  }

  #placeOf(age: number): number {
    const place = this.#next - 1 - age;
    return place < 0 ? place + this.#capacity : place;
  }
}
