import type { StateReader, StateWriter } from "../detector/saved_state.ts";
import type { Sides } from "./past_levels.ts";
import { changedMost, distancesOf } from "./summary.ts";
import type { Sighting, Stored } from "./view.ts";

/** In digits. Three neighbouring readings that are equally likely have an RMS of 0.82. */
const MOST_RMS = 0.9;
const MOST_SHIFT = 1.1;
/** Fewer moves since the last alarm are those of a switch. */
const FEWEST_MOVES = 4;
/** A step that is under this share of the reading, and that comes again, is a digit however slowly it flickers. */
const FINE = 0.02;
/** Another field that is this far from what it was, about 0.6 standard deviations or 4 dB, has changed too. */
const SLIGHT_DISTANCE = 0.05;

/** Learns how coarse each field is, to tell a flickering last digit from a change. */
export class LastDigits implements Stored {
  /** For each field: its latest reading, its smallest move, and its moves in all and as of the last alarm. */
  readonly #latest: Float64Array;
  readonly #digit: Float64Array;
  readonly #moves: Float64Array;
  readonly #movesAtAlarm: Float64Array;

  constructor(dimension: number) {
    this.#latest = new Float64Array(dimension).fill(NaN);
    this.#digit = new Float64Array(dimension).fill(Infinity);
    this.#moves = new Float64Array(dimension);
    this.#movesAtAlarm = new Float64Array(dimension);
  }

  add(rows: Float64Array, from: number, to: number): void {
    const dimension = this.#latest.length;
    for (let field = 0; field < dimension; field++) {
      let latest = this.#latest[field];
      let digit = this.#digit[field];
      let moves = 0;
      for (let at = from * dimension + field, end = to * dimension; at < end; at += dimension) {
        const move = Math.abs(rows[at] - latest);
        latest = rows[at];
        if (!(move > 0)) continue;
        moves++;
        if (move < digit) digit = move;
      }
      this.#latest[field] = latest;
      this.#digit[field] = digit;
      this.#moves[field] += moves;
    }
  }

  noteAlarm(): void {
    this.#movesAtAlarm.set(this.#moves);
  }

  /** Whether flicker is all that there is to a sighting. */
  explain(sighting: Sighting, sides: Sides): boolean {
    return this.#onlyFlickers(changedMost(sighting, sides), sides) &&
      distancesOf(sighting, sides).every(({ level, vibration }, field) =>
        level + vibration < SLIGHT_DISTANCE || this.#onlyFlickers(field, sides)
      );
  }

  /** Whether a field stayed within a digit of one reading on both sides of a change. */
  #onlyFlickers(field: number, sides: Sides): boolean {
    const [before, after, digit, moves] = [
      sides.before[field],
      sides.after[field],
      this.#digit[field],
      this.#moves[field],
    ];
    const isDigit = moves - this.#movesAtAlarm[field] >= FEWEST_MOVES ||
      moves > 1 && digit < FINE * Math.abs(after.mean);
    return isDigit && Math.max(before.rms, after.rms) <= MOST_RMS * digit &&
      Math.abs(after.mean - before.mean) <= MOST_SHIFT * digit;
  }

  save(state: StateWriter): void {
    state.write(...this.#columns());
  }

  restore(state: StateReader): void {
    for (const column of this.#columns()) state.fill(column);
  }

  #columns(): Float64Array[] {
    return [this.#latest, this.#digit, this.#moves, this.#movesAtAlarm];
  }
}
