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
 *
 * Between one kept split and the next, no older split's distance grows by more than that of the first of the two. So
 * one test at each new split tells how much of every gap is left, and that is far more than the worst case would leave.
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
  /** The count at which each level could first alarm, and the soonest that a test is needed. */
  readonly #due: Float64Array;
  #nextDue = 0;
  /** The sum of each kept split's distance when the next was kept, and what that must reach for each level to alarm. */
  #drift = 0;
  readonly #safeDrift: Float64Array;
  /** The bar that each level's safe drift was reckoned from. */
  readonly #safeBar: Float64Array;
  #newest = 0;
  /** Below the first count, an observation needs only adding. Up to the second, each may need more. */
  #nextWork = 0;
  #watchfulUntil = 0;
  #levelsInUse = 0;
  #leastAge = 0;
  /** Observations from one kept split to the next: a power of two. */
  #stride = 1;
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
    this.#safeDrift = new Float64Array(options.levels);
    this.#safeBar = new Float64Array(options.levels);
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
    this.#levelsInUse = this.#drift = 0;
    this.smallChange = undefined;
    this.#setSpread(this.#isOneSample ? this.#splits.variance() : 1);
  }

  /** Adds an observation that is known to precede any change. Only for the start, before `observe`. */
  addReference(values: Float64Array, offset: number): void {
    this.#add(values, offset, 1);
    if (++this.#splits.reference >= SPREAD_SAMPLE) this.#estimateSpread();
  }

  /** Takes observations from `offset` on, up to the first change. `index` tells how many. It does not restart. */
  observe(values: Float64Array, offset: number, count = 1): Change | undefined {
    const splits = this.#splits;
    while (count > 0) {
      const run = Math.max(1, Math.min(count, this.#nextWork - splits.count)) | 0;
      this.#add(values, offset, run);
      this.index += run;
      splits.count += run;
      const change = splits.count < this.#nextWork ? undefined : this.#work();
      if (change) return change;
      offset += run * this.map.options.dimension;
      count -= run;
    }
    return undefined;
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

  #add(values: Float64Array, offset: number, count: number): void {
    if (this.#splits.count + this.#splits.reference === 0) {
      this.map.centreOn(values, offset);
      // The known distribution's mean features move with the centre.
      if (this.#isOneSample) this.restart();
    }
    this.#splits.add(values, offset, count);
  }

  #work(): Change | undefined {
    const splits = this.#splits;
    if (splits.count === this.#horizon) {
      splits.forgetOlderHalf();
      this.#testAllAgain();
    }
    const { count } = splits;
    if (count + splits.reference === SPREAD_SAMPLE && !this.#isOneSample) this.#estimateSpread();
    const level = trailingZeros(count);
    let change: Change | undefined;
    if (level >= 30 || 1 << level >= this.#stride) change = this.#moveSplit(level);
    else {
      // A split that will move again before it could alarm is not worth the copy.
      splits.drop(level);
      if (count >= this.#nextDue) change = this.#testSplitsDueBy(count);
    }
    const nextSplit = Math.min((Math.floor(count / this.#stride) + 1) * this.#stride, this.#horizon);
    this.#nextWork = count < this.#watchfulUntil ? 0 : Math.min(Math.ceil(this.#nextDue), nextSplit);
    return change;
  }

  /** Keeps a split after the latest observation, and tests the others that could alarm before the next is kept. */
  #moveSplit(level: number): Change | undefined {
    const splits = this.#splits;
    const previous = this.#newest;
    const hasPrevious = previous !== level && splits.has(previous);
    const distance = splits.keep(level, previous);
    if (hasPrevious) this.#drift += distance;
    else this.#safeDrift.fill(-Infinity);
    this.#newest = level;
    this.#levelsInUse = Math.max(this.#levelsInUse, level + 1);
    this.#safeDrift[level] = -Infinity;
    this.#due[level] = splits.count + Math.max(this.#stride, this.#leastAge);
    if (hasPrevious) this.#due[previous] = 0;
    return this.#testSplitsDueBy(splits.count + this.#stride - 1, hasPrevious ? previous : -1, distance);
  }

  /** `known` is a level whose distance has just been measured. */
  #testSplitsDueBy(count: number, known = -1, distance = 0): Change | undefined {
    const due = this.#due;
    const safeDrift = this.#safeDrift;
    const worstDrift = this.#drift + STEP * this.#stride;
    let alarm: Change | undefined;
    let nextDue = Infinity;
    for (let level = 0, levels = this.#levelsInUse; level < levels; level++) {
      if (safeDrift[level] >= worstDrift) continue;
      const change = due[level] <= count ? this.#test(level, level === known ? distance : NaN) : undefined;
      if (change && (!alarm || change.statistic / change.threshold > alarm.statistic / alarm.threshold)) alarm = change;
      if (due[level] < nextDue && safeDrift[level] < worstDrift) nextDue = due[level];
    }
    this.#nextDue = nextDue;
    return alarm;
  }

  #test(level: number, measured: number): Change | undefined {
    const splits = this.#splits;
    if (!splits.has(level)) {
      this.#due[level] = this.#safeDrift[level] = Infinity;
      return undefined;
    }
    // The threshold only rises, and slowly, so an old one is a safe bound for skipping.
    if (this.index > 1.125 * this.#refreshedAt) this.#refreshThreshold();
    const weight = splits.weight(level);
    const leastBar = this.#threshold.leastBar(weight);
    const isAtSplit = splits.after(this.#newest) === 0;
    let distance = measured;
    if (Number.isNaN(distance)) {
      // The bar has risen since the last test. Far under it, the most that the distance could be does as well.
      const most = this.#safeBar[level] - this.#safeDrift[level] + this.#drift;
      distance = isAtSplit && most < leastBar / 2 ? most : splits.distance(level);
    }
    const gap = Math.max(leastBar, this.minChange * weight) - distance;
    this.#due[level] = splits.count + Math.max(1, gap / STEP);
    if (distance < leastBar && isAtSplit) {
      // The bar rises ever more slowly, so what stays under it now and a stride later stays under it in between.
      this.#safeBar[level] = this.#threshold.leastBar(splits.weight(level, this.#stride));
      this.#safeDrift[level] = this.#drift + this.#safeBar[level] - distance;
    }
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
    const stride = 2 ** Math.floor(Math.log2(Math.min(Math.max(this.#leastAge, 1), 2 ** 30)));
    if (stride === this.#stride) return;
    this.#stride = stride;
    this.#beWatchful();
  }

  #testAllAgain(): void {
    this.#refreshThreshold();
    this.#due.fill(0);
    this.#beWatchful();
  }

  /** Splits too young to keep may have to be dropped, and the spread estimated. */
  #beWatchful(): void {
    this.#safeDrift.fill(-Infinity);
    this.#nextDue = this.#nextWork = 0;
    this.#watchfulUntil = Math.max(this.#splits.count + this.#stride, SPREAD_SAMPLE);
  }
}

function trailingZeros(count: number): number {
  // Bit operators see only the low 32 bits.
  const low = count | 0;
  return low === 0 ? 32 + trailingZeros(count / 2 ** 32) : 31 - Math.clz32(low & -low);
}
