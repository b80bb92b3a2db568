import type { Distribution } from "./distribution.ts";
import { FeatureMap } from "./feature_map.ts";
import type { FrequencyOptions } from "./frequencies.ts";
import type { StateReader, StateWriter } from "./saved_state.ts";
import { Splits } from "./splits.ts";
import { Threshold, type ThresholdRule } from "./threshold.ts";
import type { Change } from "./types.ts";

/** With more, the rounding in a sum of 2^levels features could itself look like a change. */
export const MAX_LEVELS = 36;
/** The most that one observation moves a split's distance: 2, and a margin for the polynomial sine. */
const STEP = 2.001;
/** Observations from which σ̃ is estimated, when there is no more reference data than that. */
const SPREAD_SAMPLE = 100;

export interface SplitTesterOptions extends FrequencyOptions {
  threshold: ThresholdRule;
  alpha: number;
  minChange: number;
  /** One slot of sums for each level. On reaching 2^levels observations, the test forgets their older half. */
  levels: number;
  distribution?: Distribution;
}

/**
 * The sequential test, on input that is already checked. Slot v holds the total of the features as it was when the count
 * last had v trailing zeros, which leaves one split in each dyadic range of ages. A split is tested only when enough
 * observations have come to close the gap to its bar, so the alarms are those of testing all of them every time.
 */
export class SplitTester {
  /** Observations in all. It indexes the threshold, and runs on through restarts. */
  index = 0;
  /** The largest change since the restart that passed the threshold but not `minChange`. */
  smallChange: { sample: number; mmd: number } | undefined;
  readonly map: FeatureMap;
  readonly minChange: number;
  readonly #threshold: Threshold;
  readonly #isOneSample: boolean;
  readonly #splits: Splits;
  readonly #horizon: number;
  /** The count at which each level next needs a test, the soonest of those, and how many levels have been reached. */
  readonly #due: Float64Array;
  #nextDue = 0;
  #levelsInUse = 0;
  #leastAge = 0;
  #refreshedAt = 0;
  #spread = 1;

  constructor(options: SplitTesterOptions) {
    this.map = new FeatureMap(options);
    this.minChange = options.minChange;
    this.#threshold = new Threshold(options.threshold, options.alpha);
    this.#isOneSample = options.distribution !== undefined;
    this.#splits = new Splits(this.map, options.levels, options.distribution);
    this.#horizon = 2 ** options.levels;
    this.#due = new Float64Array(options.levels);
    this.restart();
  }

  /** The lowest threshold that any split has now. */
  get leastThreshold(): number {
    this.#refreshThreshold();
    return this.#threshold.of(Infinity);
  }

  /** Whether it holds enough observations that a change with an MMD of 1 could pass the threshold. */
  get hasBaseline(): boolean {
    const baseline = this.#splits.count + this.#splits.reference;
    this.#refreshThreshold();
    return Math.sqrt(baseline) > this.#threshold.of(baseline);
  }

  /** Forgets every observation. */
  restart(): void {
    this.#splits.clear();
    this.#levelsInUse = 0;
    this.smallChange = undefined;
    this.#setSpread(this.#isOneSample ? this.#splits.variance() : 1);
  }

  /** Adds an observation that is known to precede any change. Only for the start, before `observe`. */
  addReference(values: Float64Array, offset: number): void {
    this.#add(values, offset);
    if (++this.#splits.reference >= SPREAD_SAMPLE) this.#estimateSpread();
  }

  /** Takes the observation at `offset`. A change does not restart the test. */
  observe(values: Float64Array, offset: number): Change | undefined {
    const splits = this.#splits;
    this.#add(values, offset);
    this.index++;
    if (++splits.count === this.#horizon) {
      splits.forgetOlderHalf();
      this.#testAllAgain();
    }
    if (splits.count + splits.reference === SPREAD_SAMPLE && !this.#isOneSample) this.#estimateSpread();
    this.#moveSplit(trailingZeros(splits.count));
    return splits.count >= this.#nextDue ? this.#testDueSplits() : undefined;
  }

  /** Every split that is kept, tested now, oldest first. */
  splits(): Change[] {
    this.#refreshThreshold();
    return this.#splits.byAge().map((level) => this.#describe(level, this.#splits.distance(level)));
  }

  /** How many observations ago the change that was just found is estimated to have begun. */
  ageOf(change: Change): number {
    return this.#splits.refine(change.sample - change.changeSample);
  }

  save(state: StateWriter): void {
    this.map.save(state);
    state.write(this.index, this.#spread, this.smallChange?.sample ?? 0, this.smallChange?.mmd ?? 0);
    this.#splits.save(state);
  }

  restore(state: StateReader): void {
    this.map.restore(state);
    this.restart();
    this.index = state.count();
    this.#spread = state.number();
    const smallChange = { sample: state.count(), mmd: state.number() };
    if (smallChange.sample > 0) this.smallChange = smallChange;
    this.#splits.restore(state);
    this.#levelsInUse = this.#due.findLastIndex((_, level) => this.#splits.has(level)) + 1;
    this.#testAllAgain();
  }

  free(): void {
    this.#splits.free();
  }

  #add(values: Float64Array, offset: number): void {
    if (this.#splits.count + this.#splits.reference === 0) {
      this.map.centreOn(values, offset);
      // The known distribution's mean features move with the centre.
      if (this.#isOneSample) this.restart();
    }
    this.#splits.add(values, offset);
  }

  #moveSplit(level: number): void {
    // A split that will move again before it could alarm is not worth the copy.
    if (level < 30 && 2 << level <= this.#leastAge) return this.#splits.drop(level);
    this.#splits.keep(level);
    this.#due[level] = this.#splits.count + Math.max(1, this.#leastAge);
    this.#nextDue = Math.min(this.#nextDue, this.#due[level]);
    this.#levelsInUse = Math.max(this.#levelsInUse, level + 1);
  }

  #testDueSplits(): Change | undefined {
    const due = this.#due;
    const count = this.#splits.count;
    let alarm: Change | undefined;
    let nextDue = Infinity;
    for (let level = 0; level < this.#levelsInUse; level++) {
      const change = due[level] <= count ? this.#test(level) : undefined;
      if (change && (!alarm || change.statistic / change.threshold > alarm.statistic / alarm.threshold)) alarm = change;
      if (due[level] < nextDue) nextDue = due[level];
    }
    this.#nextDue = nextDue;
    return alarm;
  }

  #test(level: number): Change | undefined {
    const splits = this.#splits;
    if (!splits.has(level)) {
      this.#due[level] = Infinity;
      return undefined;
    }
    // The threshold only rises, and slowly, so an old one is a safe bound for skipping.
    if (this.index > 1.125 * this.#refreshedAt) this.#refreshThreshold();
    const distance = splits.distance(level);
    const weight = splits.weight(level);
    const leastBar = this.#threshold.leastBar(weight);
    const gap = Math.max(leastBar, this.minChange * weight) - distance;
    this.#due[level] = splits.count + Math.max(1, gap / STEP);
    if (distance < leastBar) return undefined;

    this.#refreshThreshold();
    const change = this.#describe(level, distance);
    if (change.statistic <= change.threshold) return undefined;
    if (change.mmd >= this.minChange) return change;
    if (change.mmd > (this.smallChange?.mmd ?? 0)) this.smallChange = change;
    return undefined;
  }

  #describe(level: number, distance: number): Change {
    const splits = this.#splits;
    const weight = splits.weight(level);
    return {
      sample: this.index,
      changeSample: this.index - splits.after(level),
      statistic: distance / Math.sqrt(weight),
      threshold: this.#threshold.of(Math.min(splits.before(level), splits.after(level))),
      mmd: distance / weight,
    };
  }

  /** Adds 1/√n to σ̃², since a rare value that the sample missed must not make it zero. */
  #estimateSpread(): void {
    this.#setSpread(this.#splits.variance() + 1 / Math.sqrt(this.#splits.count + this.#splits.reference));
  }

  #setSpread(variance: number): void {
    this.#spread = Math.sqrt(Math.min(Math.max(variance, 0), 1));
    this.#testAllAgain();
  }

  #refreshThreshold(): void {
    this.#threshold.moveTo(this.index, this.#spread);
    this.#refreshedAt = this.index;
    this.#leastAge = this.#threshold.leastAge(STEP);
  }

  #testAllAgain(): void {
    this.#refreshThreshold();
    this.#due.fill(0);
    this.#nextDue = 0;
  }
}

function trailingZeros(count: number): number {
  // Bit operators see only the low 32 bits.
  const low = count | 0;
  return low === 0 ? 32 + trailingZeros(count / 2 ** 32) : 31 - Math.clz32(low & -low);
}
