import { clamp, decibels, leastBy, mean, sum } from "../common/arithmetic.ts";
import { BANDS, type Block, peakOf } from "../signal/block.ts";
import { FRAME } from "../signal/frame.ts";
import {
  bandPowers,
  BlockGatherer,
  column,
  flickerOf,
  flooredBands,
  flooredLevel,
  LEVEL,
  MEAN,
  WIDTH,
} from "./fingerprint.ts";
import { gravityIn, tiltBetween } from "./gravity.ts";
import type { Prototype } from "./prototypes.ts";
import type { SampleClock } from "./sample_clock.ts";
import type { Deviation, Gatherer, SignalKind, Usual } from "./signal_kind.ts";
import { TUNING } from "./tuning.ts";
import type { ConditionOptions, Finding } from "./types.ts";
import { type Differences, differencesOf, signsOf } from "./waveform_comparison.ts";
import { describeWaveform } from "./waveform_summary.ts";
import { rounded } from "./wording.ts";

/** The rate to go by until there is a better. */
export const ASSUMED_HZ = 200;
/** Arrivals tell the rate of a backlog too, so waits trust them no further than this. */
const MOST_TRUSTED_HZ = 400;
const FINGERPRINT_SECONDS = 20;
const SURE_SECONDS = 25;
/** A point is each field's level, then the root of each pair of bands' share, then the length of the mean. */
const PAIRS = (BANDS - 1) / 2;
/** Shapes this far apart are different modes. A tone that moves to other bands goes 1.4. */
const SHAPE_RADIUS = 0.9;
/** An RMS under this share of gravity may be only the sensor's noise, and under the second it surely is no run. */
const [NOISE_SHARE, FAINT_SHARE] = [0.025, 0.005];
/** A mode that is this many dB quieter than another is idle. The second is for one that is only noise. */
const [IDLE_DB, IDLE_NOISE_DB] = [15, 9];
/** A fault changes a mode's level far more than its shape. */
const KINSHIP_DB = 12;
/** Fingerprints whose means are this many degrees apart are learnt apart. */
const JOIN_DEGREES = 1.5;

/** Frames in about a second, or in half a fingerprint. */
export function framesInGlimpse(rateHz = ASSUMED_HZ): number {
  return clamp(Math.round(rateHz / FRAME), 1, Math.round(TUNING.fingerprintSamples / FRAME / 2));
}

/** Noise spreads evenly over the bands, where a machine has tones. */
function isNoise(point: readonly number[]): boolean {
  return sum(point.slice(-1 - PAIRS, -1)) > 0.95 * Math.sqrt(PAIRS);
}

/** Each argument has an item for each field. */
function pointFrom(levels: number[], bands: number[][], means: number[]): number[] {
  const totals = bands.map((powers) => sum(powers) * bands.length);
  const point = [...levels];
  for (let pair = 0; pair < PAIRS; pair++) {
    let share = 0;
    for (let field = 0; field < bands.length; field++) {
      const powers = bands[field];
      share += ((pair === 0 ? powers[0] : 0) + powers[2 * pair + 1] + powers[2 * pair + 2]) / totals[field];
    }
    point.push(Math.sqrt(share));
  }
  point.push(Math.hypot(...means.slice(0, 3)));
  return point;
}

/** Samples that trace a vibration. They are judged by their spectrum, their impacts and their tilt. */
export class Waveform implements SignalKind<Block> {
  /** The largest RMS learnt. */
  scales = [0];
  readonly glimpsesToSwitch = 3;
  readonly settleSeconds = TUNING.settleSeconds;
  readonly #options: ConditionOptions;
  readonly #clock: SampleClock;
  readonly #resolution: readonly number[];

  constructor(options: ConditionOptions, clock: SampleClock, resolution: readonly number[]) {
    this.#options = options;
    this.#clock = clock;
    this.#resolution = resolution;
  }

  samplesIn(seconds: number): number {
    const { rateHz, ownTimes } = this.#options;
    return seconds * Math.min(this.#clock.rateHz ?? ASSUMED_HZ, rateHz || ownTimes ? Infinity : MOST_TRUSTED_HZ);
  }

  samplesOf({ samples }: Block): number {
    return samples;
  }

  pointOf({ fields }: Block): number[] {
    return pointFrom(
      fields.map(({ variance }, field) => flooredLevel(variance, this.#resolution[field])),
      fields.map(({ bands }, field) => flooredBands(bands, this.#resolution[field])),
      fields.map(({ mean }) => mean),
    );
  }

  pointOfFingerprint(fingerprint: readonly number[]): number[] {
    const powers = this.#resolution.map((_, field) => bandPowers(fingerprint, field));
    return pointFrom(column(fingerprint, LEVEL), powers, column(fingerprint, MEAN));
  }

  modeDistance(first: readonly number[], second: readonly number[]): number {
    return this.#distance(first, second, TUNING.modeDb);
  }

  kinship(first: readonly number[], second: readonly number[]): number {
    return this.#distance(first, second, KINSHIP_DB);
  }

  #distance(first: readonly number[], second: readonly number[], unitDb: number): number {
    const fields = this.#resolution.length;
    let squares = 0;
    for (let field = 0; field < fields; field++) {
      const floor = this.#floorOf(field);
      squares += (Math.max(first[field], floor) - Math.max(second[field], floor)) ** 2;
    }
    squares = squares / fields / unitDb ** 2;
    for (let at = fields; at < fields + PAIRS; at++) squares += ((first[at] - second[at]) / SHAPE_RADIUS) ** 2;
    return Math.sqrt(squares);
  }

  loudnessOf(point: readonly number[]): number {
    return mean(this.#resolution.map((_, field) => Math.max(point[field], this.#floorOf(field))));
  }

  isAtRest(point: readonly number[], isAlone: boolean): boolean {
    const share = this.#shareOfGravity(point);
    const isStill = this.#resolution.every((_, field) => point[field] <= this.#floorOf(field) + 1);
    return isStill || isNoise(point) && share < NOISE_SHARE || !isAlone && share < FAINT_SHARE;
  }

  hush(point: readonly number[], louder: readonly number[]): number {
    return (this.loudnessOf(louder) - this.loudnessOf(point)) / (isNoise(point) ? IDLE_NOISE_DB : IDLE_DB);
  }

  isAtWork(point: readonly number[]): boolean {
    // Noise with no gravity beside it may be of any size.
    return !this.isAtRest(point, true) && (!isNoise(point) || this.#shareOfGravity(point) < 1);
  }

  levelsOf(point: readonly number[]): number[] {
    return this.#resolution.map((_, field) => point[field] < -290 ? 0 : 10 ** (point[field] / 20));
  }

  gatherer(): Gatherer<Block> {
    const most = TUNING.fingerprintSamples;
    const isEnough = (samples: number, seconds: number): boolean =>
      samples >= most || samples >= most / 4 && seconds >= FINGERPRINT_SECONDS;
    return new BlockGatherer(this.#resolution, isEnough);
  }

  fingerprintDistance(first: readonly number[], second: readonly number[]): number {
    let squares = 0;
    for (let at = 0; at < first.length; at++) if (at % WIDTH !== MEAN) squares += (first[at] - second[at]) ** 2;
    const spectral = Math.sqrt(squares / this.#resolution.length / (WIDTH - 1)) / TUNING.joinDb;
    if (spectral >= 1) return spectral;
    const tilt = tiltBetween(column(first, MEAN), column(second, MEAN), 10 ** (first[LEVEL] / 20)) ?? 0;
    return Math.max(spectral, tilt / JOIN_DEGREES, this.#shiftBetween(first, second));
  }

  learn(fingerprint: readonly number[]): void {
    this.scales[0] = Math.max(this.scales[0], 10 ** (Math.max(...column(fingerprint, LEVEL)) / 20));
  }

  judge(fingerprint: readonly number[], prototypes: readonly Prototype[], faint: boolean): Deviation {
    const all = prototypes.map((prototype) => {
      const differences = this.#differences(fingerprint, prototype);
      const { pattern, level, impacts, tilt, shift } = signsOf(differences);
      return { centre: prototype.centre, differences, vibration: Math.max(pattern, level, impacts), tilt, shift };
    });
    // How the sensor sits is normal if it ever sat so, in whichever mode.
    const { tilt, shift } = leastBy(all, ({ tilt, shift }) => Math.max(tilt, shift));
    const { centre, vibration, differences: { level, pattern, impacts } } = leastBy(all, ({ vibration }) => vibration);
    const score = Math.max(shift, tilt + (faint ? 0 : vibration));
    const askew = Math.max(tilt, shift);
    if (faint || askew > vibration && Math.max(...level) < TUNING.levelDb) {
      return { score, size: decibels((1 + askew / 2) ** 2), facet: "askew" };
    }
    const isQuieter = mean(column(fingerprint, LEVEL)) < mean(column(centre, LEVEL)) - TUNING.levelDb;
    const size = Math.max(...level, ...pattern, ...impacts.map((rise) => rise / 2));
    return { score, size, facet: isQuieter ? "quieter" : "rougher" };
  }

  describe(fingerprint: readonly number[], usual: Usual): Finding {
    const differences = this.#differences(fingerprint, usual.prototype);
    return describeWaveform(fingerprint, usual, differences, this.#options.fields, this.#sureRateHz);
  }

  peaksOf({ fields }: Block): number[] {
    return fields.map(peakOf);
  }

  shockLimits(learnt: readonly number[]): number[] {
    // A knock comes from any side, so a quiet axis is held to the loudest's measure.
    const largest = Math.max(...learnt);
    return this.#resolution.map((step) => TUNING.shockTimes * Math.max(largest, 2 * step));
  }

  describeShock(at: number, peak: number, learnt: readonly number[]): Finding {
    const [field, usual] = [this.#options.fields[at], Math.max(...learnt)];
    const ratio = usual > 0 ? rounded(peak / usual, 2) : undefined;
    const against = ratio ? `, ${ratio} times the largest learnt` : "";
    const summary = `A shock on ${field}: a peak of ${rounded(peak)}${against}`;
    return { summary, field, measure: "peak", value: rounded(peak), usual: rounded(usual), ratio };
  }

  /** Arrivals tell the wrong rate for a backlog or a burst, and a wrong frequency is worse than none. */
  get #sureRateHz(): number | undefined {
    const { rateHz, ownTimes } = this.#options;
    if (rateHz || ownTimes) return this.#clock.rateHz;
    return this.#clock.comesInBatches ? undefined : this.#clock.rateAfter(SURE_SECONDS);
  }

  #shareOfGravity(point: readonly number[]): number {
    const { unit } = this.#options;
    return Math.max(...this.levelsOf(point)) / (unit ? gravityIn(unit) : point.at(-1)!);
  }

  /** The level of a flickering digit. */
  #floorOf(field: number): number {
    return decibels(flickerOf(this.#resolution[field]));
  }

  #differences(fingerprint: readonly number[], prototype: Prototype): Differences {
    return differencesOf(fingerprint, prototype, this.#resolution, this.scales[0]);
  }

  /** In thirds of what would be unfamiliar. */
  #shiftBetween(first: readonly number[], second: readonly number[]): number {
    const [means, others] = [column(first, MEAN), column(second, MEAN)];
    const allowed = Math.max(0.1 * Math.max(...means.map(Math.abs)), 3 * this.scales[0], 1e-12);
    return Math.max(...means.map((value, field) => Math.abs(value - others[field]))) / allowed;
  }
}
