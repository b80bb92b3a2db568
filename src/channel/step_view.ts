import { scramble } from "../detector/random.ts";
import type { StateReader, StateWriter } from "../detector/saved_state.ts";
import { Threshold, type ThresholdRule } from "../detector/threshold.ts";
import { type Glance, RecentSamples } from "./recent_samples.ts";
import { type ResolvedSettings, testOptions } from "./settings.ts";
import { trimmedLevels } from "./trimmed.ts";
import type { ViewReading } from "./types.ts";
import { nearnessOf, type Sighting, type View } from "./view.ts";

const SAMPLES_PER_TEST = 8;
/** The newest samples, which are tested against the baseline before them. */
const AFTER = 48;
const [SHORTEST_BASELINE, LONGEST_BASELINE] = [40, 128];
/** A new sensor may still be settling, or in somebody's hand. */
const FIRST_BASELINE = 88;
/** One baseline sample in each four sets the scale, and stays out of the test. */
const GROUP = 4;
/** In standard deviations: a reading's feature goes from −1 at the first to 1 at the second. */
const [NEAR, FAR] = [4, 8];
/** A quick look at whether a field may have stepped. It spares nearly all tests, and can only remove alarms. */
const GLANCE: Glance = { count: 8, age: AFTER, stride: 5, times: NEAR };

/**
 * Watches for a field that has left its level far behind.
 *
 * Under a kernel as narrow as the noise, far readings that wander are also far from each other, which dilutes the
 * evidence. Here they all have one feature, opposite to that of the near ones. Theorem 2 asks only for features no
 * longer than 1 that were chosen without the samples under test.
 */
export class StepView implements View {
  readonly #dimension: number;
  readonly #recent: RecentSamples;
  readonly #threshold: Threshold;
  readonly #minChange: number;
  #samples = 0;
  #shortest = FIRST_BASELINE;

  constructor(dimension: number, settings: ResolvedSettings) {
    // Each field is tested upwards and downwards.
    const { threshold, alpha, minChange } = testOptions(settings, "step", SAMPLES_PER_TEST, 2 * dimension);
    this.#dimension = dimension;
    this.#recent = new RecentSamples(dimension, LONGEST_BASELINE + AFTER);
    this.#threshold = new Threshold(distributionFree(threshold), alpha);
    this.#minChange = minChange;
  }

  /** Whether a step that began now could be found. */
  get isWatching(): boolean {
    const baseline = Math.min(this.#recent.length, LONGEST_BASELINE);
    return baseline >= this.#shortest && 2 * Math.sqrt(weightOf(baseline)) > this.#bar();
  }

  addReference(rows: Float64Array, times: Float64Array): void {
    this.#recent.add(rows, 0, times.length, times);
  }

  observe(rows: Float64Array, from: number, to: number, times: Float64Array): Sighting | undefined {
    // Bit operators see only the low 32 bits, which is all that this needs.
    for (
      let end = from + SAMPLES_PER_TEST - (this.#samples & SAMPLES_PER_TEST - 1);
      from < to;
      end += SAMPLES_PER_TEST
    ) {
      const last = Math.min(end, to);
      this.#recent.add(rows, from, last, times);
      this.#samples += last - from;
      from = last;
      const sighting = end === last ? this.#sight(end) : undefined;
      if (sighting) return sighting;
    }
    return undefined;
  }

  /** Keeps the samples since a change as the new baseline, so that a second step can follow at once. */
  restart(age: number): void {
    this.#recent.length = Math.min(this.#recent.length, age);
    this.#shortest = SHORTEST_BASELINE;
  }

  reading(): ViewReading {
    const { change = { statistic: 0, threshold: this.#bar(), mmd: 0 } } = this.#strongest() ?? {};
    const { statistic, threshold } = change;
    // Between two tests a step can be past the bar.
    return { view: "step", statistic, threshold, nearness: Math.min(nearnessOf(change, this.#minChange), 1) };
  }

  save(state: StateWriter): void {
    state.write(this.#samples, this.#shortest);
    this.#recent.save(state);
  }

  restore(state: StateReader): void {
    this.#samples = state.count();
    this.#shortest = state.count(FIRST_BASELINE);
    this.#recent.restore(state);
  }

  #sight(end: number): Sighting | undefined {
    const test = this.#strongest();
    if (!test || test.change.statistic <= test.change.threshold || test.change.mmd < this.#minChange) return undefined;
    const age = ageOf(test.features);
    const recent = this.#recent;
    const levels = (from: number, to: number): ReturnType<typeof trimmedLevels>[] =>
      Array.from({ length: this.#dimension }, (_, field) => trimmedLevels(recent.sorted(field, from, to)));
    const began = Math.min(recent.time(age - 1), recent.time(0));
    const sides = { before: levels(age, recent.length), after: levels(0, age), time: began };
    return { view: "step", change: test.change, age, end, step: { field: test.field, sides } };
  }

  #bar(): number {
    this.#threshold.moveTo(Math.floor(this.#samples / SAMPLES_PER_TEST), 1);
    return this.#threshold.of(AFTER);
  }

  #strongest(): FieldTest | undefined {
    if (this.#recent.length < this.#shortest + AFTER) return undefined;
    let strongest: FieldTest | undefined;
    for (let field = 0; field < this.#dimension; field++) {
      const direction = this.#recent.shift(field, GLANCE);
      const test = direction === 0 ? undefined : this.#test(field, direction);
      if (test && test.change.mmd > (strongest?.change.mmd ?? 0)) strongest = test;
    }
    return strongest;
  }

  #test(field: number, direction: number): FieldTest {
    const recent = this.#recent;
    const baseline = recent.length - AFTER;
    const groups = Math.floor(baseline / GROUP);
    // An uneven choice, so that no tone has the same phase in all of them.
    const ageInGroup = (group: number): number => AFTER + GROUP * group + (scramble(group) >>> 1) % GROUP;
    const scale = trimmedLevels(new Float64Array(groups).map((_, at) => recent.value(field, ageInGroup(at))).sort());
    const spread = Math.max(scale.rms, Math.abs(scale.mean) * 1e-12, 1e-300);
    const features = new Float64Array(recent.length).map((_, age) => {
      const distance = direction * (recent.value(field, age) - scale.mean) / spread;
      return 2 * Math.min(Math.max((distance - NEAR) / (FAR - NEAR), 0), 1) - 1;
    });
    for (let group = 0; group < groups; group++) features[ageInGroup(group)] = 0;
    const sum = (from: number, to?: number): number => features.subarray(from, to).reduce((sum, value) => sum + value);
    const mmd = Math.max(sum(0, AFTER) / AFTER - sum(AFTER) / (baseline - groups), 0);
    return { field, features, change: { mmd, statistic: mmd * Math.sqrt(weightOf(baseline)), threshold: this.#bar() } };
  }
}

interface FieldTest {
  field: number;
  /** By age. */
  features: Float64Array;
  change: Sighting["change"];
}

function weightOf(baseline: number): number {
  const before = baseline - Math.floor(baseline / GROUP);
  return before * AFTER / (before + AFTER);
}

/** How many of the newest samples hold the most far ones and the fewest near ones. */
function ageOf(features: Float64Array): number {
  let [age, best, sum] = [1, -Infinity, 0];
  for (let count = 1; count <= AFTER + SHORTEST_BASELINE / 2; count++) {
    sum += features[count - 1];
    if (sum > best) [age, best] = [count, sum];
  }
  return age;
}

/** On splits this short, the corollaries' thresholds are above those of the theorems with the same aim. */
function distributionFree(rule: ThresholdRule): ThresholdRule {
  if (rule.rule === "corollary1") return { ...rule, rule: "theorem1" };
  return rule.rule === "corollary2" ? { rule: "theorem2" } : rule;
}
