import type { StateReader, StateWriter } from "../detector/saved_state.ts";
import { trimmedLevels } from "./trimmed.ts";

/** Samples that set a channel's scales. They stay out of the test, whose proof needs a kernel chosen beforehand. */
export const WARM_UP_SAMPLES = 100;
/** The end of the warm-up, by when a sensor has settled. */
const SETTLED_SAMPLES = 40;
/** A spread this many times that of the middle half, or of the end, comes from a start-up glitch or from handling. */
const DISTURBED = 5;

/** What the warm-up tells about one field. */
export interface FieldScale {
  /** Its usual distance from its mean. Never zero. */
  spread: number;
  /** The smallest step between its readings. */
  resolution: number;
  constant: boolean;
}

/** Collects the samples of a warm-up. */
export class WarmUp {
  /** Samples taken so far. Setting it to 0 starts over. */
  count = 0;
  readonly #dimension: number;
  readonly #columns: Float64Array;

  constructor(dimension: number) {
    this.#dimension = dimension;
    this.#columns = new Float64Array(dimension * WARM_UP_SAMPLES);
  }

  /** Takes a sample. The last one returns the scales, and leaves the warm-up ready to run again. */
  add(values: Float64Array, offset: number): FieldScale[] | undefined {
    for (let field = 0; field < this.#dimension; field++) {
      this.#columns[field * WARM_UP_SAMPLES + this.count] = values[offset + field];
    }
    if (++this.count < WARM_UP_SAMPLES) return undefined;
    this.count = 0;
    return Array.from({ length: this.#dimension }, (_, field) => scaleOf(this.#column(field, WARM_UP_SAMPLES)));
  }

  save(state: StateWriter): void {
    state.write(this.count);
    for (let field = 0; field < this.#dimension; field++) state.write(this.#column(field, this.count));
  }

  restore(state: StateReader): void {
    this.count = state.count(WARM_UP_SAMPLES - 1);
    for (let field = 0; field < this.#dimension; field++) state.fill(this.#column(field, this.count));
  }

  #column(field: number, length: number): Float64Array {
    return this.#columns.subarray(field * WARM_UP_SAMPLES, field * WARM_UP_SAMPLES + length);
  }
}

function scaleOf(readings: Float64Array): FieldScale {
  const sorted = readings.toSorted();
  let resolution = Infinity;
  for (let i = 1; i < sorted.length; i++) {
    if (sorted[i] > sorted[i - 1]) resolution = Math.min(resolution, sorted[i] - sorted[i - 1]);
  }
  if (resolution === Infinity) {
    // Nothing tells this field's unit, so any other reading counts as far away. π keeps round steps from wrapping.
    const tiny = Math.max(Math.abs(sorted[0]), 1e-3) * Math.PI * 1e-10;
    return { spread: tiny, resolution: tiny, constant: true };
  }
  const whole = trimmedLevels(sorted).rms;
  // The quartiles of normal noise lie 1.35 standard deviations apart.
  const middle = (sorted[0.75 * sorted.length] - sorted[0.25 * sorted.length]) / 1.35;
  const calmest = Math.min(middle || whole, trimmedLevels(readings.slice(-SETTLED_SAMPLES).sort()).rms || whole);
  const deviation = whole > DISTURBED * calmest ? calmest : whole;
  // A coarse sensor's noise hides inside one step, and a wandering bias alone moves it between two readings.
  return { spread: Math.max(deviation, resolution / 2), resolution, constant: false };
}
