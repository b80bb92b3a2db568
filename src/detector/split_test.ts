import type { Distribution } from "./distribution.ts";
import { FeatureMap } from "./feature_map.ts";
import type { FrequencyOptions } from "./frequencies.ts";
import type { StateReader, StateWriter } from "./saved_state.ts";
import { Sums } from "./sums.ts";
import { Threshold, type ThresholdRule } from "./threshold.ts";
import type { Change } from "./types.ts";

/** With more, the rounding in a sum of 2^levels features could itself look like a change. */
export const MAX_LEVELS = 36;
const EMPTY = -1;
/** The most that one observation moves a split's distance: 2, and a margin for the polynomial sine. */
const STEP = 2.001;
/** Observations from which σ̃ is estimated, when there is no more reference data than that. */
const SPREAD_SAMPLE = 100;

export interface SplitTestOptions extends FrequencyOptions {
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
export class SplitTest {
  /** Observations in all. It indexes the threshold, and runs on through restarts. */
  index = 0;
  /** The largest change since the restart that passed the threshold but not `minChange`. */
  smallChange: { sample: number; mmd: number } | undefined;
  readonly map: FeatureMap;
  readonly minChange: number;
  readonly #threshold: Threshold;
  readonly #distribution: Distribution | undefined;
  readonly #sums: Sums;
  /** The count at which each slot was written, and the count at which it next needs a test. */
  readonly #written: Float64Array;
  readonly #due: Float64Array;
  /** Indexes of the sums that follow the slots. */
  readonly #total: number;
  readonly #knownMean: number;
  readonly #horizon: number;
  #nextDue = Infinity;
  #levelsInUse = 0;
  #leastAge = 0;
  #refreshedAt = 0;
  /** Observations since the restart, and reference observations before them. */
  #count = 0;
  #reference = 0;
  #spread = 1;

  constructor(options: SplitTestOptions) {
    this.map = new FeatureMap(options);
    this.minChange = options.minChange;
    this.#threshold = new Threshold(options.threshold, options.alpha);
    this.#distribution = options.distribution;
    this.#written = new Float64Array(options.levels);
    this.#due = new Float64Array(options.levels);
    this.#total = options.levels;
    this.#knownMean = options.levels + 1;
    this.#horizon = 2 ** options.levels;
    this.#sums = new Sums(options.levels + (options.distribution ? 2 : 1), this.map);
    this.restart();
  }

  /** Forgets every observation. */
  restart(): void {
    this.#count = this.#reference = this.#levelsInUse = 0;
    this.#written.fill(EMPTY);
    this.#sums.values(this.#total).fill(0);
    this.smallChange = undefined;
    if (this.#distribution) this.#sums.values(this.#knownMean).set(this.map.meanOf(this.#distribution));
    this.#setSpread(this.#distribution ? 1 - this.#sums.squaredMean(this.#knownMean, 1) : 1);
  }

  /** Adds an observation that is known to precede any change. Only for the start, before `observe`. */
  addReference(values: Float64Array, offset: number): void {
    this.#add(values, offset);
    if (++this.#reference >= SPREAD_SAMPLE) this.#estimateSpread();
  }

  /** Takes the observation at `offset`. A change does not restart the test. */
  observe(values: Float64Array, offset: number): Change | undefined {
    this.#add(values, offset);
    this.index++;
    if (++this.#count === this.#horizon) this.#forgetOlderHalf();
    if (this.#count + this.#reference === SPREAD_SAMPLE && !this.#distribution) this.#estimateSpread();
    this.#writeSlot(trailingZeros(this.#count));
    return this.#count >= this.#nextDue ? this.#testDueSplits() : undefined;
  }

  /** Every split that is kept, tested now, oldest first. */
  splits(): Change[] {
    this.#refreshThreshold();
    return this.#levelsByAge().map((level) => this.#describe(level, this.#distanceAt(level)));
  }

  /** The lowest threshold that any split has now. */
  get leastThreshold(): number {
    this.#refreshThreshold();
    return this.#threshold.of(Infinity);
  }

  /**
   * A finer estimate than the split of how many observations precede a change. Those between the neighbouring splits
   * are a mixture of before and after, and their mean feature tells the proportion.
   */
  locate(change: Change): number {
    const levels = this.#levelsByAge();
    const at = levels.findIndex((level) => this.#indexAt(level) === change.changeSample);
    const older = levels[Math.max(at - 1, 0)];
    const newer = levels[Math.min(at + 1, levels.length - 1)];
    const [first, second, total] = [older, newer, this.#total].map((slot) => this.#sums.values(slot));
    const before = this.#written[older] + this.#reference;
    const between = this.#written[newer] - this.#written[older];
    const after = this.#count - this.#written[newer];
    let along = 0;
    let squaredGap = 0;
    for (let i = 0; i < total.length; i++) {
      const gap = (total[i] - second[i]) / after - first[i] / before;
      along += (second[i] - first[i] - between * first[i] / before) * gap;
      squaredGap += gap * gap;
    }
    return this.#indexAt(newer) - Math.round(Math.min(Math.max(along / squaredGap || 0, 0), between));
  }

  save(state: StateWriter): void {
    this.map.save(state);
    state.write(this.index, this.#count, this.#reference, this.#spread, this.#written, this.#sums.values(this.#total));
    this.#written.forEach((written, level) => written === EMPTY || state.write(this.#sums.values(level)));
    state.write(this.smallChange?.sample ?? 0, this.smallChange?.mmd ?? 0);
  }

  restore(state: StateReader): void {
    this.map.restore(state);
    this.restart();
    this.index = state.count();
    this.#count = state.count(this.#horizon - 1);
    this.#reference = state.count();
    const spread = state.number();
    state.fill(this.#written);
    state.fill(this.#sums.values(this.#total));
    this.#written.forEach((written, level) => written === EMPTY || state.fill(this.#sums.values(level)));
    const smallChange = { sample: state.count(), mmd: state.number() };
    if (smallChange.sample > 0) this.smallChange = smallChange;
    this.#levelsInUse = this.#written.findLastIndex((written) => written !== EMPTY) + 1;
    this.#spread = spread;
    this.#testAllAgain();
  }

  free(): void {
    this.#sums.free();
  }

  #add(values: Float64Array, offset: number): void {
    if (this.#count + this.#reference === 0) {
      this.map.centreOn(values, offset);
      if (this.#distribution) this.restart();
    }
    this.map.add(values, offset, this.#sums.address(this.#total));
    if (this.#distribution) this.#sums.subtract(this.#total, this.#knownMean);
  }

  #writeSlot(level: number): void {
    // A slot that will be overwritten before it could alarm is not worth the copy.
    if (level < 30 && 2 << level <= this.#leastAge) {
      this.#written[level] = EMPTY;
      return;
    }
    this.#sums.copy(level, this.#total);
    this.#written[level] = this.#count;
    this.#due[level] = this.#count + Math.max(1, this.#leastAge);
    this.#nextDue = Math.min(this.#nextDue, this.#due[level]);
    this.#levelsInUse = Math.max(this.#levelsInUse, level + 1);
  }

  #testDueSplits(): Change | undefined {
    let alarm: Change | undefined;
    let nextDue = Infinity;
    for (let level = 0; level < this.#levelsInUse; level++) {
      if (this.#due[level] <= this.#count) {
        const change = this.#test(level);
        if (change && (!alarm || change.statistic / change.threshold > alarm.statistic / alarm.threshold)) {
          alarm = change;
        }
      }
      if (this.#due[level] < nextDue) nextDue = this.#due[level];
    }
    this.#nextDue = nextDue;
    return alarm;
  }

  #test(level: number): Change | undefined {
    if (this.#written[level] === EMPTY) {
      this.#due[level] = Infinity;
      return undefined;
    }
    // The threshold only rises, and slowly, so an old one is a safe bound for skipping.
    if (this.index > 1.125 * this.#refreshedAt) this.#refreshThreshold();
    const distance = this.#distanceAt(level);
    const weight = this.#weightAt(level);
    const leastBar = this.#threshold.leastBar(weight);
    const gap = Math.max(leastBar, this.minChange * weight) - distance;
    this.#due[level] = this.#count + Math.max(1, gap / STEP);
    if (distance < leastBar) return undefined;

    this.#refreshThreshold();
    if (distance / Math.sqrt(weight) <= this.#thresholdAt(level)) return undefined;
    if (distance / weight >= this.minChange) return this.#describe(level, distance);
    if (distance / weight > (this.smallChange?.mmd ?? 0)) {
      this.smallChange = { sample: this.index, mmd: distance / weight };
    }
    return undefined;
  }

  #weightAt(level: number): number {
    const after = this.#count - this.#written[level];
    return this.#distribution
      ? after
      : after * (this.#written[level] + this.#reference) / (this.#count + this.#reference);
  }

  #distanceAt(level: number): number {
    const share = this.#distribution ? 1 : (this.#written[level] + this.#reference) / (this.#count + this.#reference);
    return this.#sums.distance(share, this.#total, level);
  }

  #thresholdAt(level: number): number {
    const before = this.#distribution ? Infinity : this.#written[level] + this.#reference;
    return this.#threshold.of(Math.min(before, this.#count - this.#written[level]));
  }

  #indexAt(level: number): number {
    return this.index - this.#count + this.#written[level];
  }

  #describe(level: number, distance: number): Change {
    const weight = this.#weightAt(level);
    return {
      sample: this.index,
      changeSample: this.#indexAt(level),
      statistic: distance / Math.sqrt(weight),
      threshold: this.#thresholdAt(level),
      mmd: distance / weight,
    };
  }

  #levelsByAge(): number[] {
    const written = this.#written;
    const levels: number[] = [];
    for (let level = 0; level < this.#levelsInUse; level++) {
      if (written[level] !== EMPTY && written[level] < this.#count) levels.push(level);
    }
    return levels.sort((first, second) => written[first] - written[second]);
  }

  /** σ̃² = 1 − E K(X, Y), with 1/√n added: a rare value that the sample missed must not make it zero. */
  #estimateSpread(): void {
    const size = this.#count + this.#reference;
    this.#setSpread((1 - this.#sums.squaredMean(this.#total, size)) * size / (size - 1) + 1 / Math.sqrt(size));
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

  /** Leaves the state of a test that began at the top slot. That bounds both the slots and the rounding in the sums. */
  #forgetOlderHalf(): void {
    const top = this.#written.length - 1;
    this.#sums.subtract(this.#total, top);
    for (let level = 0; level < top; level++) {
      if (this.#written[level] === EMPTY) continue;
      this.#sums.subtract(level, top);
      this.#written[level] -= 2 ** top;
    }
    this.#count -= 2 ** top;
    this.#reference = 0;
    this.#testAllAgain();
  }
}

function trailingZeros(count: number): number {
  // Bit operators see only the low 32 bits.
  const low = count | 0;
  return low === 0 ? 32 + trailingZeros(count / 2 ** 32) : 31 - Math.clz32(low & -low);
}
