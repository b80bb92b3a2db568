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

  add(values: Float64Array, offset: number, time: number): void {
    const capacity = this.#capacity;
    if (++this.#newest === capacity) this.#newest = 0;
    let at = this.#newest;
    for (let field = 0; field < this.#dimension; field++, at += capacity) this.#ring[at] = values[offset + field];
    this.#ring[at] = time;
    if (this.length < capacity) this.length++;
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
      this.add(row, 0, row[this.#dimension]);
    }
  }
}
