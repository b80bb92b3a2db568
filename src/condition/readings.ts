import { decibels, leastBy, mean, placeOfMost } from "./numbers.ts";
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
const MODE_DB = 6;
/** A temperature has no true zero and follows the seasons, so it may move by this many degrees. */
const DEGREES = 15;
const TEMPERATURE = /temp(?!o)|°|celsius|fahrenheit|kelvin/i;

/** Samples that each say how the machine is: an RMS, a power, a temperature. They are judged by their size. */
export class Readings implements SignalKind<number[]> {
  /** Each field's learnt top, and then each one's smallest step within a mode. */
  scales: number[];
  readonly idleDb = 12;
  readonly settleSeconds = 2 * TUNING.settleSeconds;
  readonly #options: ConditionOptions;
  readonly #clock: SampleClock;
  readonly #isTemperature: boolean[];
  /** The fields that tell modes apart. A machine's warmth lags its mode. */
  readonly #telling: number[];

  constructor(options: ConditionOptions, clock: SampleClock) {
    const { name, fields } = options;
    this.#options = options;
    this.#clock = clock;
    this.scales = Array(2 * fields.length).fill(0);
    this.#isTemperature = fields.map((field) => TEMPERATURE.test(field === "value" ? name : field));
    this.#telling = [...fields.keys().filter((at) => !this.#isTemperature[at])];
  }

  get glimpsesToSwitch(): number {
    return this.#isSlow ? 1 : 2;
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

  loudnessOf(point: readonly number[]): number {
    return mean(this.#telling.map((at) => Math.abs(this.#compressed(point[at], at, 0)))) || 0;
  }

  isAtRest(point: readonly number[]): boolean {
    return this.#telling.length > 0 && this.#telling.every((at) => Math.abs(point[at]) <= NEGLIGIBLE * this.scales[at]);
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
        if (isLearning && latest.length > 0) this.#learnStep(latest.at(-1)!, reading);
        const wanted = this.#isSlow ? 3 : 5;
        latest.splice(0, latest.push(reading) - wanted);
        return latest.length === wanted ? median() : undefined;
      },
      flush: median,
    };
  }

  fingerprintDistance(first: readonly number[], second: readonly number[]): number {
    return 3 * Math.max(...first.map((value, at) => Math.abs(value - second[at]) / this.#allowed(at)));
  }

  learn(fingerprint: readonly number[]): void {
    fingerprint.forEach((value, at) => this.scales[at] = Math.max(this.scales[at], Math.abs(value)));
  }

  /** Takes two readings in a row of one mode, whose difference may show how coarse the sensor is. */
  #learnStep(first: readonly number[], second: readonly number[]): void {
    first.forEach((value, at) => {
      const [step, place] = [Math.abs(value - second[at]), first.length + at];
      if (step > 0) this.scales[place] = Math.min(this.scales[place] || Infinity, step);
    });
  }

  judge(fingerprint: readonly number[], prototypes: readonly Prototype[]): Deviation {
    const score = Math.max(...this.#excesses(fingerprint, prototypes));
    return { score, size: decibels((1 + score * TUNING.readingShare) ** 2) };
  }

  describe(fingerprint: readonly number[], { name: mode, point, prototypes }: Usual): Finding {
    const at = placeOfMost(this.#excesses(fingerprint, prototypes));
    const [field, value, usual] = [this.#options.fields[at], rounded(fingerprint[at]), rounded(point[at])];
    const hasRatio = !this.#isTemperature[at] && value * usual > 0 && Math.abs(usual) > NEGLIGIBLE * this.scales[at];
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

  /** In dB above what is negligible, so that a washer's tumbling stands apart from both its standby and its heater. */
  #compressed(value: number, at: number, top: number): number {
    const negligible = Math.max(NEGLIGIBLE * (this.scales[at] || top), 1e-30);
    return Math.sign(value) * decibels((1 + Math.abs(value) / negligible) ** 2);
  }

  #allowed(at: number): number {
    if (this.#isTemperature[at]) return DEGREES;
    return Math.max(TUNING.readingShare * this.scales[at], 1.5 * this.scales[this.#isTemperature.length + at], 1e-12);
  }

  /** Each field's distance from the nearest prototype, over what is allowed. */
  #excesses(fingerprint: readonly number[], prototypes: readonly Prototype[]): number[] {
    const all = prototypes.map(({ centre }) =>
      fingerprint.map((value, at) => Math.abs(value - centre[at]) / this.#allowed(at))
    );
    return leastBy(all, (excesses) => Math.max(...excesses));
  }
}

/** A bare number's field has no name worth saying. */
export function subject(field: string): string {
  return field === "value" ? "The reading" : field;
}
