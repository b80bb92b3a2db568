import type { StateReader, StateWriter } from "../detector/saved_state.ts";
import { MAX_LEVELS, SplitTester } from "../detector/split_tester.ts";
import { type ResolvedSettings, testOptions } from "./settings.ts";
import { type Sighting, sightingOf, type TestedView } from "./view.ts";
import type { FieldScale } from "./warm_up.ts";

/** A machine that has just stopped is judged against how it ran, not against the sensor's own faint noise. */
const MOST_NARROWING = 8;
/** A step of some MMD takes about 80/MMD² samples to find. The baseline reaches back at least 25 times as far. */
const HORIZON_TIMES_SQUARED_MMD = 25 * 80;

/** Watches the readings themselves. */
export class LevelView implements TestedView {
  readonly name = "level";
  readonly samplesPerObservation = 1;
  readonly waiting = 0;
  readonly test: SplitTester;
  readonly #lastSpreads: Float64Array;
  #indexBefore = 0;

  constructor(dimension: number, settings: ResolvedSettings) {
    // Against an endless baseline, the creep of any sensor's bias would in the end add up to an alarm.
    const levels = Math.ceil(Math.log2(HORIZON_TIMES_SQUARED_MMD / Math.min(settings.minChange.level, 1) ** 2));
    this.test = new SplitTester({
      ...testOptions(settings, "level", 1),
      dimension,
      levels: Math.min(levels, MAX_LEVELS),
    });
    this.#lastSpreads = new Float64Array(dimension);
    if (settings.bandwidth !== undefined) this.test.map.setBandwidth(settings.bandwidth);
  }

  /** Gives each field a bandwidth in its own unit, such that the kernel is as wide as a sample's usual distance. */
  learn(scales: FieldScale[]): void {
    const varying = scales.filter((scale, field) => !scale.constant || this.#lastSpreads[field] > 0).length;
    const widths = scales.map((scale, field) => Math.max(scale.spread, this.#lastSpreads[field] / MOST_NARROWING));
    this.test.map.setBandwidth(widths.map((width) => width * Math.sqrt(Math.max(varying, 1))));
    scales.forEach((scale, field) => this.#lastSpreads[field] = scale.constant ? 0 : scale.spread);
  }

  observe(rows: Float64Array, from: number, to: number): Sighting | undefined {
    const { test } = this;
    this.#indexBefore = test.index;
    const change = test.observe(rows, from * test.map.options.dimension, to - from);
    return change && sightingOf(this, change, from + test.index - this.#indexBefore);
  }

  countOnly(samples: number): void {
    this.test.index = this.#indexBefore + samples;
  }

  save(state: StateWriter): void {
    state.write(this.#lastSpreads);
    this.test.save(state);
  }

  restore(state: StateReader): void {
    state.fill(this.#lastSpreads);
    this.test.restore(state);
  }
}
