import type { StateReader, StateWriter } from "../detector/saved_state.ts";

/** The latest samples, with their times. The newest has age 0. */
export class RecentSamples {
  length = 0;
  readonly #dimension: number;
  readonly #capacity: number;
  /** Field after field, and then the times. */
  readonly #ring: Float64Array;
  #newest = 0;

  constructor(dimension: number, capacity: number) {
    this.#dimension = dimension;
    this.#capacity = capacity;
    this.#ring = new Float64Array((dimension + 1) * capacity);
  }

  add(rows: Float64Array, from: number, to: number, times: Float64Array): void {
    const ring = this.#ring;
    const capacity = this.#capacity;
    const dimension = this.#dimension;
    let place = this.#newest;
    for (let row = from, at = from * dimension; row < to; row++) {
      if (++place === capacity) place = 0;
      let cell = place;
      for (let field = 0; field < dimension; field++, cell += capacity) ring[cell] = rows[at++];
      ring[cell] = times[row];
    }
    this.#newest = place;
    this.length = Math.min(this.length + to - from, capacity);
  }

  /** The sum of some of a field's readings, a stride apart from an age on. With a `centre`, of their distances from it. */
  sum(field: number, age: number, count: number, stride: number, centre?: number): number {
    const ring = this.#ring;
    const capacity = this.#capacity;
    let sum = 0;
    for (let place = this.#newest - age; count > 0; count--, place -= stride) {
      if (place < 0) place += capacity;
      const value = ring[field * capacity + place];
      sum += centre === undefined ? value : Math.abs(value - centre);
    }
    return sum;
  }

  value(field: number, age: number): number {
    const at = this.#newest - age;
    return this.#ring[field * this.#capacity + (at < 0 ? at + this.#capacity : at)];
  }

  time(age: number): number {
    return this.value(this.#dimension, age);
  }

  /** A field's readings from one age up to another, in order of size. */
  sorted(field: number, from: number, to: number): Float64Array {
    return new Float64Array(to - from).map((_, at) => this.value(field, from + at)).sort();
  }

  save(state: StateWriter): void {
    state.write(this.length);
    for (let age = this.length - 1; age >= 0; age--) {
      state.write(new Float64Array(this.#dimension + 1).map((_, field) => this.value(field, age)));
    }
  }

  restore(state: StateReader): void {
    const row = new Float64Array(this.#dimension + 1);
    for (let left = state.count(this.#capacity); left > 0; left--) {
      state.fill(row);
      this.add(row, 0, 1, row.subarray(this.#dimension));
    }
  }
}
