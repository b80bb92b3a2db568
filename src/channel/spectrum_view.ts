import type { StateReader, StateWriter } from "../detector/saved_state.ts";
import { MAX_DIMENSION } from "../detector/limits.ts";
import { SplitTester } from "../detector/split_tester.ts";
import { FRAME, Frame } from "../signal/frame.ts";
import { PastSpectra } from "./past_spectra.ts";
import { type ResolvedSettings, testOptions } from "./settings.ts";
import { type Sighting, sightingOf, type TestedView } from "./view.ts";
import type { FieldScale } from "./warm_up.ts";

const BINS = FRAME / 2;
const MOST_BANDS = 8;
/** The kernel's width for one field. Narrower is quicker on clean tones, and slower in noise. */
const WIDTH = 0.36;
/** The baseline reaches back 2,048 to 4,096 frames, so that a speed that creeps with the weather does not add up. */
const LEVELS = 12;

/**
 * Watches each field's pitch: how a frame's power is shared among some bands, whatever its amount. Frames do not
 * overlap, so independent samples give independent observations.
 */
export class SpectrumView implements TestedView {
  readonly name = "spectrum";
  readonly samplesPerObservation = FRAME;
  readonly test: SplitTester;
  readonly #dimension: number;
  readonly #bands: number;
  readonly #frame: Frame;
  readonly #observation: Float64Array;
  readonly #past: PastSpectra;
  #varying = 0;
  /** Before the last `observe`, in samples. */
  #countedBefore = 0;

  constructor(dimension: number, settings: ResolvedSettings) {
    this.#dimension = dimension;
    this.#bands = dimension * MOST_BANDS <= MAX_DIMENSION ? MOST_BANDS : MOST_BANDS / 2;
    this.#frame = new Frame(dimension);
    this.#observation = new Float64Array(dimension * this.#bands);
    this.#past = new PastSpectra(dimension, BINS);
    const options = testOptions(settings, "spectrum", FRAME);
    this.test = new SplitTester({ ...options, dimension: this.#observation.length, levels: LEVELS });
    this.test.map.setBandwidth(WIDTH * Math.sqrt(dimension));
  }

  get waiting(): number {
    return this.#frame.taken;
  }

  /** Widens the kernel for fields that vary for the first time, and then restarts. Constant ones add no distance. */
  learn(scales: FieldScale[]): void {
    const varying = scales.filter(({ constant }) => !constant).length;
    if (varying <= this.#varying) return;
    this.#varying = varying;
    this.test.map.setBandwidth(WIDTH * Math.sqrt(varying));
    this.restart();
  }

  /** Takes healthy samples, before any `observe`. An unfinished frame is dropped. */
  addReference(rows: Float64Array): void {
    for (let from = 0; from < rows.length / this.#dimension;) {
      from = this.#frame.fill(rows, from, rows.length / this.#dimension);
      if (this.waiting === FRAME) this.test.addReference(this.#closeFrame(), 0);
    }
    this.#frame.taken = 0;
  }

  observe(rows: Float64Array, from: number, to: number): Sighting | undefined {
    this.#countedBefore = this.test.index * FRAME + this.waiting;
    while (from < to) {
      from = this.#frame.fill(rows, from, to);
      const change = this.waiting === FRAME ? this.test.observe(this.#closeFrame(), 0) : undefined;
      if (!change) continue;
      const sighting = sightingOf(this, change, from);
      return { ...sighting, pitch: this.#past.shift(sighting.age / FRAME) };
    }
    return undefined;
  }

  countOnly(samples: number): void {
    this.test.index = Math.floor((this.#countedBefore + samples) / FRAME);
  }

  restart(): void {
    this.#frame.taken = 0;
    this.test.restart();
    this.#past.clear();
  }

  save(state: StateWriter): void {
    state.write(this.#varying, this.waiting, ...this.#takenColumns());
    this.test.save(state);
    this.#past.save(state);
  }

  restore(state: StateReader): void {
    this.#varying = state.count();
    this.#frame.taken = state.count(FRAME - 1);
    for (const column of this.#takenColumns()) state.fill(column);
    this.test.restore(state);
    this.#past.restore(state);
  }

  #takenColumns(): Float64Array[] {
    const column = (start: number): Float64Array => this.#frame.values.subarray(start, start + this.waiting);
    return Array.from({ length: this.#dimension }, (_, field) => column(field * FRAME));
  }

  /** Gives the full frame's observation. */
  #closeFrame(): Float64Array {
    this.#frame.taken = 0;
    for (let field = 0; field < this.#dimension; field++) this.#measure(field);
    this.#past.endFrame();
    return this.#observation;
  }

  #measure(field: number): void {
    const shares = this.#frame.measure(field);
    let total = 0;
    for (let bin = 1; bin < shares.length; bin++) total += shares[bin];
    // A constant has no pitch, and nor has white noise.
    for (let bin = 1; bin < shares.length; bin++) shares[bin] = total > 0 ? shares[bin] / total : 1 / BINS;
    this.#past.add(field, shares);
    const width = BINS / this.#bands | 0;
    for (let band = 0, bin = 1; band < this.#bands; band++) {
      let share = 0;
      for (const end = bin + width; bin < end; bin++) share += shares[bin];
      this.#observation[field * this.#bands + band] = Math.sqrt(share);
    }
  }
}
