import type { StateReader, StateWriter } from "../detector/saved_state.ts";
import { MAX_DIMENSION } from "../detector/limits.ts";
import { SplitTester } from "../detector/split_tester.ts";
import { Spectrum } from "../signal/spectrum.ts";
import { PastSpectra } from "./past_spectra.ts";
import { type ResolvedSettings, testOptions } from "./settings.ts";
import { type Sighting, sightingOf, type TestedView } from "./view.ts";
import type { FieldScale } from "./warm_up.ts";

/** Frames of 64 tell closer tones apart, but take twice as long to, and are no better in noise. */
const FRAME = 32;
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
  waiting = 0;
  readonly #dimension: number;
  readonly #bands: number;
  readonly #spectrum = Spectrum.of(FRAME);
  /** The open frame, field after field. */
  readonly #frame: Float64Array;
  readonly #observation: Float64Array;
  readonly #past: PastSpectra;
  #varying = 0;

  constructor(dimension: number, settings: ResolvedSettings) {
    this.#dimension = dimension;
    this.#bands = dimension * MOST_BANDS <= MAX_DIMENSION ? MOST_BANDS : MOST_BANDS / 2;
    this.#frame = new Float64Array(dimension * FRAME);
    this.#observation = new Float64Array(dimension * this.#bands);
    this.#past = new PastSpectra(dimension, BINS);
    const options = testOptions(settings, "spectrum", FRAME);
    this.test = new SplitTester({ ...options, dimension: this.#observation.length, levels: LEVELS });
    this.test.map.setBandwidth(WIDTH * Math.sqrt(dimension));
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
    for (let at = 0; at < rows.length; at += this.#dimension) {
      if (this.#take(rows, at)) this.test.addReference(this.#observation, 0);
    }
    this.waiting = 0;
  }

  observe(values: Float64Array): Sighting | undefined {
    const change = this.#take(values, 0) ? this.test.observe(this.#observation, 0) : undefined;
    if (!change) return undefined;
    const sighting = sightingOf(this, change);
    return { ...sighting, pitch: this.#past.shift(sighting.age / FRAME) };
  }

  restart(): void {
    this.waiting = 0;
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
    this.waiting = state.count(FRAME - 1);
    for (const column of this.#takenColumns()) state.fill(column);
    this.test.restore(state);
    this.#past.restore(state);
  }

  #takenColumns(): Float64Array[] {
    const column = (start: number): Float64Array => this.#frame.subarray(start, start + this.waiting);
    return Array.from({ length: this.#dimension }, (_, field) => column(field * FRAME));
  }

  /** Says whether the sample completed a frame, and so made an observation. */
  #take(values: Float64Array, offset: number): boolean {
    for (let field = 0; field < this.#dimension; field++) {
      this.#frame[field * FRAME + this.waiting] = values[offset + field];
    }
    if (++this.waiting < FRAME) return false;
    this.waiting = 0;
    for (let field = 0; field < this.#dimension; field++) this.#measure(field);
    this.#past.endFrame();
    return true;
  }

  #measure(field: number): void {
    const frame = this.#frame;
    const start = field * FRAME;
    let sum = 0;
    for (let at = start; at < start + FRAME; at++) sum += frame[at] - frame[start];
    const shares = this.#spectrum.measure(frame, start, FRAME, frame[start] + sum / FRAME);
    let total = 0;
    for (let bin = 1; bin <= BINS; bin++) total += shares[bin];
    // A constant has no pitch, and nor has white noise.
    for (let bin = 1; bin <= BINS; bin++) shares[bin] = total > 0 ? shares[bin] / total : 1 / BINS;
    this.#past.add(field, shares);
    const width = BINS / this.#bands;
    for (let band = 0, bin = 1; band < this.#bands; band++) {
      let share = 0;
      for (const end = bin + width; bin < end; bin++) share += shares[bin];
      this.#observation[field * this.#bands + band] = Math.sqrt(share);
    }
  }
}
