/** 2 MB, which is 52,000 samples of three axes. */
const CAPACITY = 2 ** 18;
// A record is the place of its channel's previous one, its time, and then its values.
const [PREVIOUS, TIME, VALUES] = [0, 1, 2];

/** The samples that wait for all channels, in one array. Writing to an array for each would miss the cache each time. */
export class WaitingSamples {
  /** What `gather` last gave: row after row, oldest first. */
  rows: Float64Array = new Float64Array();
  times: Float64Array = new Float64Array();
  #records = new Float64Array();
  #end = 0;

  hasRoomFor({ length }: Float64Array): boolean {
    return this.#end + VALUES + length <= CAPACITY;
  }

  /** Takes a sample and the place of its channel's previous one, and gives its own. */
  add(values: Float64Array, time: number, previous: number): number {
    if (this.#records.length === 0) this.#records = new Float64Array(CAPACITY);
    const records = this.#records;
    const place = this.#end;
    records[place + PREVIOUS] = previous;
    records[place + TIME] = time;
    for (let field = 0; field < values.length; field++) records[place + VALUES + field] = values[field];
    this.#end = place + VALUES + values.length;
    return place;
  }

  /** Fills `rows` and `times` with a channel's samples, up to the one at a place. */
  gather(place: number, count: number, dimension: number): void {
    if (this.times.length < count) this.times = new Float64Array(2 * count);
    if (this.rows.length < count * dimension) this.rows = new Float64Array(2 * count * dimension);
    const { rows, times } = this;
    const records = this.#records;
    for (let row = count - 1; row >= 0; row--, place = records[place + PREVIOUS] | 0) {
      times[row] = records[place + TIME];
      for (let field = 0; field < dimension; field++) rows[row * dimension + field] = records[place + VALUES + field];
    }
  }

  clear(): void {
    this.#end = 0;
  }
}
