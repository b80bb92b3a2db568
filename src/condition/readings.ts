import { decibels, leastBy, mean, placeOfMost } from "../common/arithmetic.ts";
import { areAxes, EFFORT, SURROUNDINGS, TEMPERATURE } from "./field_names.ts";
import {
  allowance,
  emptyScale,
  type FieldScale,
  learnStep,
  learnValue,
  temperatureAllowance,
  topOf,
} from "./field_scale.ts";
import type { Prototype } from "./prototypes.ts";
import type { SampleClock } from "./sample_clock.ts";
import type { Deviation, Gatherer, SignalKind, Usual } from "./signal_kind.ts";
import { TUNING } from "./tuning.ts";
import type { ConditionOptions, Finding } from "./types.ts";
import { rounded, whenIn } from "./wording.ts";

/** Between readings this far apart, a start-up is over. */
const SLOW_SECONDS = 30;
/** Under this share of a field's top, readings are as good as nothing. */
const NEGLIGIBLE = 0.03;
/** Under this share, a field is at rest. */
const RESTING = 0.05;
const MODE_DB = 6;
/** A mode is idle if one of its fields is this many times lower than in another. */
const IDLE_TIMES = 3;
const LEAST_EFFORT = 30;

/** Samples that each say how the machine is: an RMS, a power, a temperature. They are judged by their size. */
export class Readings implements SignalKind<number[]> {
  scales: FieldScale[];
  readonly settleSeconds = 2 * TUNING.settleSeconds;
  readonly #options: ConditionOptions;
  readonly #clock: SampleClock;
  readonly #isTemperature: boolean[];
  readonly #areAxes: boolean;
  /** The places of the fields that tell modes apart, and of those that tell a machine's effort. */
  readonly #telling: number[];
  readonly #efforts: number[];

  constructor(options: ConditionOptions, clock: SampleClock) {
    const names = options.fields.map((field) => field === "value" ? options.name : field);
    this.#options = options;
    this.#clock = clock;
    this.scales = names.map(emptyScale);
    this.#isTemperature = names.map((name) => TEMPERATURE.test(name));
    this.#areAxes = areAxes(names);
    const lively = [...names.keys().filter((at) => !this.#isTemperature[at])];
    const telling = lively.filter((at) => !SURROUNDINGS.test(names[at]));
    this.#telling = telling.length > 0 ? telling : lively;
    this.#efforts = this.#telling.filter((at) => EFFORT.test(names[at]));
  }

  get glimpsesToSwitch(): number {
    return this.#isSlow ? 1 : 2;
  }

  get tellsEffort(): boolean {
    return this.#efforts.length > 0;
  }

  get #isSlow(): boolean {
    return this.samplesIn(SLOW_SECONDS) <= 1;
  }

  samplesIn(seconds: number): number {
    const { rateHz, ownTimes } = this.#options;
    // Arrivals tell the rate of a backlog too.
    return seconds * Math.min(this.#clock.rateHz ?? 1, rateHz || ownTimes ? Infinity : 1);
  }

  samplesOf(): number {
    return 1;
  }

  pointOf(reading: number[]): number[] {
    return reading;
  }

  pointOfFingerprint(fingerprint: readonly number[]): number[] {
    return [...fingerprint];
  }

  modeDistance(first: readonly number[], second: readonly number[]): number {
    let squares = 0;
    for (const at of this.#telling) {
      const top = Math.max(Math.abs(first[at]), Math.abs(second[at]));
      squares += (this.#compressed(first[at], at, top) - this.#compressed(second[at], at, top)) ** 2;
    }
    return Math.sqrt(squares / Math.max(1, this.#telling.length)) / MODE_DB;
  }

  kinship(first: readonly number[], second: readonly number[]): number {
    return this.modeDistance(first, second);
  }

  loudnessOf(point: readonly number[]): number {
    return mean(this.#telling.map((at) => Math.abs(this.#compressed(point[at], at, 0)))) || 0;
  }

  isAtRest(point: readonly number[]): boolean {
    return this.#telling.length > 0 && this.#telling.every((at) => this.#isNegligible(point[at], at));
  }

  hush(point: readonly number[], louder: readonly number[]): number {
    const fallOf = (at: number): number =>
      this.#isNegligible(louder[at], at) ? 0 : decibels(louder[at] ** 2) - decibels(point[at] ** 2);
    // One axis may fall as another rises.
    const falls = this.#telling.map(fallOf);
    return (this.#areAxes ? mean(falls) : Math.max(0, ...falls)) / decibels(IDLE_TIMES ** 2);
  }

  isAtWork(point: readonly number[]): boolean {
    return this.#efforts.some((at) => point[at] >= LEAST_EFFORT);
  }

  levelsOf(point: readonly number[]): number[] {
    return [...point];
  }

  /** The median of a mode's latest readings, which an inrush or a glitch does not move. */
  gatherer(isLearning: boolean): Gatherer<number[]> {
    const latest: number[][] = [];
    const median = (): number[] | undefined =>
      latest[0]?.map((_, at) => latest.map((reading) => reading[at]).sort((a, b) => a - b)[(latest.length - 1) >> 1]);
    return {
      add: (reading) => {
        if (isLearning) latest.at(-1)?.forEach((before, at) => learnStep(this.scales[at], before, reading[at]));
        const wanted = this.#isSlow ? 3 : 5;
        latest.splice(0, latest.push(reading) - wanted);
        return latest.length === wanted ? median() : undefined;
      },
      flush: median,
    };
  }

  fingerprintDistance(first: readonly number[], second: readonly number[]): number {
    return 3 * Math.max(...this.#excessesOver(first, second, this.#tops()));
  }

  learn(fingerprint: readonly number[]): void {
    fingerprint.forEach((value, at) => learnValue(this.scales[at], value));
  }

  judge(fingerprint: readonly number[], prototypes: readonly Prototype[]): Deviation {
    const { centre, at, score } = this.#worstField(fingerprint, prototypes);
    const facet = Math.abs(fingerprint[at]) < Math.abs(centre[at]) ? "quieter" : "rougher";
    return { score, size: decibels((1 + score * TUNING.readingShare) ** 2), facet };
  }

  describe(fingerprint: readonly number[], { name: mode, point, prototypes }: Usual): Finding {
    const { at } = this.#worstField(fingerprint, prototypes);
    const [field, value, usual] = [this.#options.fields[at], rounded(fingerprint[at]), rounded(point[at])];
    const hasRatio = !this.#isTemperature[at] && value * usual > 0 && !this.#isNegligible(usual, at);
    const ratio = hasRatio ? rounded(fingerprint[at] / point[at], 2) : undefined;
    const summary = hasRatio
      ? `${subject(field)} is ${ratio} times its usual level ${whenIn(mode)}: ${value} against ${usual}`
      : `${subject(field)} is ${value}, where ${usual} is usual ${whenIn(mode)}`;
    return { summary, field, mode, measure: "value", value, usual, ratio };
  }

  peaksOf(reading: number[]): number[] {
    return reading.map(Math.abs);
  }

  shockLimits(learnt: readonly number[]): number[] {
    // A field that has never been anything but 0 has no scale, and a temperature is not struck.
    return learnt.map((peak, at) => peak === 0 || this.#isTemperature[at] ? Infinity : 2 * TUNING.shockTimes * peak);
  }

  describeShock(at: number, peak: number, learnt: readonly number[]): Finding {
    const [field, ratio] = [this.#options.fields[at], rounded(peak / learnt[at], 2)];
    const summary = `${subject(field)} leapt to ${rounded(peak)}, ${ratio} times the largest learnt`;
    return { summary, field, measure: "value", value: rounded(peak), usual: rounded(learnt[at]), ratio };
  }

  #isNegligible(value: number, at: number): boolean {
    return Math.abs(value) <= NEGLIGIBLE * topOf(this.scales[at]);
  }

  /** In dB above what is negligible, so that a washer's tumbling stands apart from both its standby and its heater. */
  #compressed(value: number, at: number, top: number): number {
    const negligible = Math.max(NEGLIGIBLE * (topOf(this.scales[at]) || top), 1e-30);
    return Math.sign(value) * decibels((1 + Math.abs(value) / negligible) ** 2);
  }

  #tops(): number[] {
    const tops = this.scales.map(topOf);
    // An axis that happens to lie level moves as far as the others.
    return this.#areAxes ? tops.fill(Math.max(...tops)) : tops;
  }

  /** Each field's distance from a learnt reading, over what is allowed. */
  #excessesOver(learnt: readonly number[], reading: readonly number[], tops: number[], lowRuns?: number[]): number[] {
    return reading.map((value, at) => {
      const allowed = this.#isTemperature[at]
        ? temperatureAllowance(tops[at])
        : allowance(this.scales[at], tops[at], learnt[at], value);
      // A machine that ran for part of the time behind a reading gives a part of a run.
      const partOfRun = lowRuns && Math.abs(learnt[at]) <= RESTING * tops[at] ? TUNING.readingShare * lowRuns[at] : 0;
      return Math.abs(value - learnt[at]) / Math.max(allowed, partOfRun);
    });
  }

  /** The nearest prototype's centre, and the field that is farthest from it. */
  #worstField(
    reading: readonly number[],
    prototypes: readonly Prototype[],
  ): { centre: number[]; at: number; score: number } {
    const tops = this.#tops();
    const lowRuns = tops.map((top, at) =>
      Math.min(top, ...prototypes.map(({ centre }) => Math.abs(centre[at])).filter((size) => size > RESTING * top))
    );
    const { centre } = leastBy(
      prototypes,
      ({ centre }) => Math.max(...this.#excessesOver(centre, reading, tops, lowRuns)),
    );
    const excesses = this.#excessesOver(centre, reading, tops, lowRuns);
    return { centre, at: placeOfMost(excesses), score: Math.max(...excesses) };
  }
}

/** A bare number's field has no name worth saying. */
export function subject(field: string): string {
  return field === "value" ? "The reading" : field;
}
