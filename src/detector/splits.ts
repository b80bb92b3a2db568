import type { Distribution } from "./distribution.ts";
import type { FeatureMap } from "./feature_map.ts";
import type { StateReader, StateWriter } from "./saved_state.ts";
import { Sums } from "./sums.ts";

const EMPTY = -1;
/** Indexes of the sums that precede the slots. The second is only for a known distribution. */
const [TOTAL, KNOWN_MEAN] = [0, 1];

/**
 * The stream since the last restart: the total of its features, and one slot for each level with the total as it once
 * was. Each slot splits the stream into a before and an after. With a known distribution, that stands for every before.
 */
export class Splits {
  /** Observations since the restart, and reference observations before them. */
  count = 0;
  reference = 0;
  readonly #map: FeatureMap;
  readonly #distribution: Distribution | undefined;
  readonly #sums: Sums;
  /** For each level: the count at which its slot was written, and the index of that slot's sum. */
  readonly #written: Float64Array;
  readonly #slots: Uint8Array;
  readonly #totalAddress: number;
  /** How often the known mean has yet to be taken from the total. */
  #owedMeans = 0;

  constructor(map: FeatureMap, levels: number, distribution: Distribution | undefined) {
    this.#map = map;
    this.#distribution = distribution;
    const firstSlot = 1 + (distribution ? KNOWN_MEAN : TOTAL);
    this.#sums = new Sums(firstSlot + levels, map);
    this.#written = new Float64Array(levels);
    this.#slots = Uint8Array.from(this.#written.keys(), (level) => firstSlot + level);
    this.#totalAddress = this.#sums.address(TOTAL);
  }

  clear(): void {
    this.count = this.reference = 0;
    this.#written.fill(EMPTY);
    this.#sums.values(this.#currentTotal()).fill(0);
    if (this.#distribution) this.#sums.values(KNOWN_MEAN).set(this.#map.meanOf(this.#distribution));
  }

  /** Adds observations' features to the total. The caller counts them, as one kind or the other. */
  add(values: Float64Array, offset: number, count: number): void {
    this.#map.add(values, offset, count, this.#totalAddress);
    if (this.#distribution) this.#owedMeans += count;
  }

  /** Puts a level's split after the latest observation. Gives the distance of another level, which costs little more. */
  keep(level: number, other: number): number {
    const share = this.#shareBefore(other);
    const otherSlot = this.#slots[other];
    this.#claim(level, this.count);
    return this.#sums.distanceAndCopy(share, this.#currentTotal(), otherSlot, this.#slots[level]);
  }

  drop(level: number): void {
    this.#written[level] = EMPTY;
  }

  has(level: number): boolean {
    return this.#written[level] !== EMPTY;
  }

  /** The levels whose splits have observations after them, oldest first. */
  byAge(): number[] {
    const levels = this.#kept().filter((level) => this.after(level) > 0);
    return levels.sort((first, second) => this.#written[first] - this.#written[second]);
  }

  before(level: number): number {
    return this.#distribution ? Infinity : this.#written[level] + this.reference;
  }

  after(level: number): number {
    return this.count - this.#written[level];
  }

  /** The MMD is distance / weight, and the statistic is distance / √weight. `later` looks some observations ahead. */
  weight(level: number, later = 0): number {
    return (this.after(level) + later) * this.#shareBefore(level, later);
  }

  distance(level: number): number {
    return this.#sums.distance(this.#shareBefore(level), this.#currentTotal(), this.#slots[level]);
  }

  /** 1 − E K(X, Y): exact for a known distribution, and otherwise estimated from all that has been added. */
  variance(): number {
    if (this.#distribution) return 1 - this.#sums.squaredMean(KNOWN_MEAN, 1);
    const size = this.count + this.reference;
    return (1 - this.#sums.squaredMean(this.#currentTotal(), size)) * size / (size - 1);
  }

  /**
   * A finer estimate than a split's own of how many observations follow a change. Those between the neighbouring splits
   * are a mixture of before and after, and their mean feature tells the proportion.
   */
  refine(after: number): number {
    const levels = this.byAge();
    const at = levels.findIndex((level) => this.after(level) === after);
    const [older, newer] = [levels[Math.max(at - 1, 0)], levels[Math.min(at + 1, levels.length - 1)]];
    const [total, first, second] = this.#sumsOf([older, newer]);
    const between = this.after(older) - this.after(newer);
    let along = 0;
    let squaredGap = 0;
    for (let i = 0; i < total.length; i++) {
      const meanBefore = first[i] / this.before(older);
      const gap = (total[i] - second[i]) / this.after(newer) - meanBefore;
      along += (second[i] - first[i] - between * meanBefore) * gap;
      squaredGap += gap * gap;
    }
    return this.after(newer) + Math.round(Math.min(Math.max(along / squaredGap || 0, 0), between));
  }

  /** Leaves the splits of a stream that began at the top level's split. */
  forgetOlderHalf(): void {
    const top = this.#written.length - 1;
    this.#sums.subtract(this.#currentTotal(), this.#slots[top]);
    for (let level = 0; level < top; level++) {
      if (!this.has(level)) continue;
      this.#sums.subtract(this.#slots[level], this.#slots[top]);
      this.#written[level] -= 2 ** top;
    }
    this.count -= 2 ** top;
    this.reference = 0;
  }

  save(state: StateWriter): void {
    state.write(this.count, this.reference, this.#written, ...this.#sumsInUse());
  }

  restore(state: StateReader): void {
    this.count = state.count(2 ** this.#written.length - 1);
    this.reference = state.count();
    this.#written.fill(EMPTY);
    for (const level of this.#written.keys()) {
      const written = state.number();
      if (written !== EMPTY) this.#claim(level, written);
    }
    for (const sum of this.#sumsInUse()) state.fill(sum);
  }

  free(): void {
    this.#sums.free();
    this.#map.free();
  }

  /** A level that has no split takes the first free slot. The rest are never touched, and so cost no memory. */
  #claim(level: number, written: number): void {
    const slots = this.#slots;
    for (let other = 0; !this.has(level) && other < slots.length; other++) {
      if (!this.has(other) && slots[other] < slots[level]) [slots[level], slots[other]] = [slots[other], slots[level]];
    }
    this.#written[level] = written;
  }

  /** The total's index, once the samples that wait have been added to it. */
  #currentTotal(): number {
    this.#map.flush(this.#totalAddress);
    if (this.#owedMeans > 0) this.#sums.subtract(TOTAL, KNOWN_MEAN, this.#owedMeans);
    this.#owedMeans = 0;
    return TOTAL;
  }

  #shareBefore(level: number, later = 0): number {
    return this.#distribution ? 1 : this.before(level) / (this.count + later + this.reference);
  }

  #kept(): number[] {
    const levels: number[] = [];
    for (let level = 0; level < this.#written.length; level++) if (this.has(level)) levels.push(level);
    return levels;
  }

  #sumsInUse(): Float64Array[] {
    return this.#sumsOf(this.#kept());
  }

  /** The total, and then some levels' sums. */
  #sumsOf(levels: number[]): Float64Array[] {
    return [this.#currentTotal(), ...levels.map((level) => this.#slots[level])].map((at) => this.#sums.values(at));
  }
}
