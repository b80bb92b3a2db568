/** Makes samples of values that arrive one field at a time. */
export class Join {
  readonly sample: Float64Array;
  readonly #fresh: Uint8Array;

  constructor(dimension: number) {
    this.sample = new Float64Array(dimension);
    this.#fresh = new Uint8Array(dimension);
  }

  /**
   * Takes one field's value, and says whether `sample` is now whole. Each value is used once at most. NaN stands for a
   * missing reading: it spoils its own round, and keeps the fields in step for the next.
   */
  add(field: number, value: number): boolean {
    this.sample[field] = value;
    this.#fresh[field] = 1;
    if (this.#fresh.includes(0)) return false;
    this.#fresh.fill(0);
    return !this.sample.includes(NaN);
  }
}
