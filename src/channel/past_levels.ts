import type { StateReader, StateWriter } from "../detector/saved_state.ts";
import { COUNT, FIELDS, levelsOf, merge, TIME } from "./stretch.ts";
import type { FieldLevels } from "./types.ts";

const SHORTEST = 8;
const OF_EACH_LENGTH = 3;
/** Enough for SHORTEST·2³² samples. Past that, the oldest stretch is dropped. */
const CAPACITY = 32 * OF_EACH_LENGTH;
/** The change is only placed so well, so samples within this share of its age count for neither side. */
const MARGIN = 0.15;
/** How much longer than "after" the "before" may be. A longer one would count the bias's wander as vibration. */
const BEFORE_PER_AFTER = 16;

/** The two sides of a change. */
export interface Sides {
  before: FieldLevels[];
  after: FieldLevels[];
  /** The time of the first changed sample, or NaN. */
  time: number;
  /** The stretches of each side, newest first. */
  earlier?: Part[];
  later?: Part[];
  /** Whether only the RMS is to be told of. */
  ofVibration?: boolean;
}

/** Each field over some samples. */
export interface Part {
  count: number;
  fields: FieldLevels[];
}

/**
 * Each field's mean and variance over stretches that grow longer with age, in constant memory. Stretches are only ever
 * merged, never subtracted, so one wild reading spoils nothing but its own.
 */
export class PastLevels {
  readonly #width: number;
  readonly #stretches: Float64Array;
  #closed = 0;
  /** The newest samples, as sums of their differences from the first, and of those squared. */
  readonly #open: Float64Array;
  readonly #first: Float64Array;

  constructor(dimension: number) {
    this.#width = FIELDS + 2 * dimension;
    this.#stretches = new Float64Array((CAPACITY + 1) * this.#width);
    this.#open = new Float64Array(this.#width);
    this.#first = new Float64Array(dimension);
  }

  add(rows: Float64Array, from: number, to: number, times: Float64Array): void {
    const open = this.#open;
    const firsts = this.#first;
    const dimension = firsts.length;
    while (from < to) {
      const isFresh = open[COUNT] === 0;
      const last = Math.min(to, from + (SHORTEST - open[COUNT] | 0));
      if (isFresh) open[TIME] = times[from];
      for (let field = 0; field < dimension; field++) {
        const first = isFresh ? firsts[field] = rows[from * dimension + field] : firsts[field];
        let sum = isFresh ? 0 : open[FIELDS + 2 * field];
        let squares = isFresh ? 0 : open[FIELDS + 2 * field + 1];
        for (let at = from * dimension + field, end = last * dimension; at < end; at += dimension) {
          const step = rows[at] - first;
          sum += step;
          squares += step * step;
        }
        open[FIELDS + 2 * field] = sum;
        open[FIELDS + 2 * field + 1] = squares;
      }
      if ((open[COUNT] += last - from) === SHORTEST) this.#close();
      from = last;
    }
  }

  clear(): void {
    this.#closed = this.#open[COUNT] = 0;
  }

  /** The two sides of a change that began `age` samples ago. `now` is the newest sample's time. */
  sides(age: number, now: number): Sides {
    const stretches = this.#stretches;
    const width = this.#width;
    const newest = this.#open[COUNT] > 0 ? this.#copyOpen() : (this.#closed - 1) * width;
    const before: Float64Array[] = [];
    const after: Float64Array[] = [];
    let time = stretches[TIME];
    let newerTime = now;
    let newer = 0;
    for (let at = newest; at >= 0; at -= width) {
      const count = stretches[at + COUNT];
      const isAfter = newer + count <= age * (1 - MARGIN) || at === newest;
      const isBefore = newer >= age * (1 + MARGIN) && newer < age * BEFORE_PER_AFTER || at === 0 && before.length === 0;
      if (isAfter) after.push(stretches.subarray(at, at + width));
      if (isBefore) before.push(stretches.subarray(at, at + width));
      if (newer < age && age <= newer + count) {
        const intervals = at === newest ? Math.max(count - 1, 1) : count;
        time = stretches[at + TIME] + (newerTime - stretches[at + TIME]) * (newer + count - age) / intervals;
      }
      newer += count;
      newerTime = stretches[at + TIME];
    }
    const [earlier, later] = [before, after].map((side) =>
      side.map((stretch) => ({ count: stretch[COUNT], fields: levelsOf([stretch]) }))
    );
    // A device's clock may go backwards, but a change cannot follow its own alarm.
    return { before: levelsOf(before), after: levelsOf(after), time: Math.min(time, now), earlier, later };
  }

  save(state: StateWriter): void {
    state.write(this.#open, this.#first, this.#closed, this.#stretches.subarray(0, this.#closed * this.#width));
  }

  restore(state: StateReader): void {
    state.fill(this.#open);
    state.fill(this.#first);
    this.#closed = state.count(CAPACITY);
    state.fill(this.#stretches.subarray(0, this.#closed * this.#width));
  }

  /** Writes the open stretch after the closed ones, and says where. */
  #copyOpen(): number {
    const open = this.#open;
    const stretches = this.#stretches;
    const at = this.#closed * this.#width;
    stretches[at + COUNT] = open[COUNT];
    stretches[at + TIME] = open[TIME];
    for (let i = FIELDS; i < open.length; i += 2) {
      const shift = open[i] / open[COUNT];
      stretches[at + i] = this.#first[(i - FIELDS) / 2] + shift;
      stretches[at + i + 1] = Math.max(open[i + 1] - shift * open[i], 0);
    }
    return at;
  }

  #close(): void {
    const stretches = this.#stretches;
    const width = this.#width;
    let at = this.#copyOpen();
    this.#closed++;
    this.#open[COUNT] = 0;
    for (let length = SHORTEST; (at -= OF_EACH_LENGTH * width) >= 0 && stretches[at + COUNT] === length; length *= 2) {
      merge(stretches, at, stretches, at + width, width);
      this.#remove(at + width);
    }
    if (this.#closed > CAPACITY) this.#remove(0);
  }

  #remove(at: number): void {
    const stretches = this.#stretches;
    const width = this.#width;
    // For these few numbers, a loop is quicker than the call to copyWithin.
    for (const end = --this.#closed * width; at < end; at++) stretches[at] = stretches[at + width];
  }
}
