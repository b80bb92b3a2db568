import { clamp, decibels, leastBy, mean } from "../common/arithmetic.ts";
import { BANDS } from "../signal/block.ts";
import { column, FIRST_BAND, flickerOf, KURTOSIS, LEVEL, MEAN, WIDTH } from "./fingerprint.ts";
import { tiltBetween } from "./gravity.ts";
import type { Prototype } from "./prototypes.ts";
import { TUNING } from "./tuning.ts";

/** The variance, in dB², that a prototype of one fingerprint is taken to have. */
const PRIOR_VARIANCE = 0.5;
/** A prototype that had to take in unlike things must not come to stand for everything between them. */
const WIDEST_DB = 2.5;
/** A sensor's bias moves by up to this much with the temperature. */
const DRIFT_DEGREES = 1.5;
/** A motor's speed moves with its load, and a sensor's clock with the temperature. */
const SPEEDS = [1, 0.97, 1.03];
/** With its load, all of a machine may get this much louder or quieter. The cost keeps that from excusing a fault. */
const [GAIN_DB, GAIN_COST_DB] = [1.5, 0.3];
/** A mean that is not gravity may move by this share of the largest mean, or by this many times the loudest RMS. */
const [SHIFT_SHARE, SHIFT_TIMES_RMS] = [0.35, 10];

/** How far a fingerprint lies beyond a prototype's own spread. Each list has a value for each field. */
export interface Differences {
  /** The mean over the bands, in dB. */
  pattern: number[];
  level: number[];
  impacts: number[];
  /** In degrees, where the means are gravity. */
  tilt: number | undefined;
  /** Where they are not: over what is allowed. */
  shift: number[];
}

/** `loudest` is the largest RMS learnt. */
export function differencesOf(
  fingerprint: readonly number[],
  { count, centre, squares }: Prototype,
  resolution: readonly number[],
  loudest: number,
): Differences {
  const beyondSpread = (difference: number, at: number): number =>
    Math.max(0, difference - TUNING.spreads * Math.min(Math.sqrt((squares[at] + PRIOR_VARIANCE) / count), WIDEST_DB));
  // A coarse field that was constant while learning shows its step only now.
  const floors = resolution.map((step) => decibels(flickerOf(step)));

  const patternAt = (speed: number, gain: number): number[] =>
    floors.map((floor, field) => {
      const [first, bandFloor] = [field * WIDTH + FIRST_BAND, floor - decibels(BANDS)];
      let total = 0;
      for (let band = 0; band < BANDS; band++) {
        const place = Math.min(band / speed, BANDS - 1);
        const [below, above] = [centre[first + Math.floor(place)], centre[first + Math.ceil(place)]];
        const usual = Math.max(below + (above - below) * (place % 1) + gain, bandFloor);
        total += beyondSpread(Math.abs(Math.max(fingerprint[first + band], bandFloor) - usual), first + band);
      }
      return total / BANDS + (gain === 0 ? 0 : GAIN_COST_DB);
    });
  const louder = clamp(mean(column(fingerprint, LEVEL)) - mean(column(centre, LEVEL)), -GAIN_DB, GAIN_DB);
  const pattern = leastBy(SPEEDS.flatMap((speed) => [patternAt(speed, 0), patternAt(speed, louder)]), mean);
  const level = floors.map((floor, field) => {
    const at = field * WIDTH + LEVEL;
    return beyondSpread(Math.abs(Math.max(fingerprint[at], floor) - Math.max(centre[at], floor)), at);
  });
  const impacts = floors.map((_, field) => {
    const at = field * WIDTH + KURTOSIS;
    return beyondSpread(fingerprint[at] - centre[at], at);
  });

  const [means, usualMeans] = [column(fingerprint, MEAN), column(centre, MEAN)];
  const tilt = tiltBetween(usualMeans, means, 10 ** (Math.max(...column(centre, LEVEL).slice(0, 3)) / 20));
  const allowed = Math.max(SHIFT_SHARE * Math.max(...usualMeans.map(Math.abs)), SHIFT_TIMES_RMS * loudest, 1e-12);
  const shift = means.map((value, field) =>
    tilt !== undefined && field < 3 ? 0 : Math.abs(value - usualMeans[field]) / Math.max(allowed, 3 * resolution[field])
  );
  return { pattern, level, impacts, tilt, shift };
}

/** Each sign of trouble, where 1 is enough by itself. */
export function signsOf(differences: Differences): Record<keyof Differences, number> {
  const { pattern, level, impacts, tilt = 0, shift } = differences;
  return {
    // One sensor's worth, so that many quiet fields do not drown it.
    pattern: mean(pattern.toSorted((first, second) => second - first).slice(0, 3)) / TUNING.patternDb,
    level: Math.max(...level) / TUNING.levelDb,
    impacts: Math.max(...impacts) / TUNING.impactsDb,
    tilt: Math.max(0, tilt - DRIFT_DEGREES) / (TUNING.tiltDegrees - DRIFT_DEGREES),
    shift: Math.max(...shift),
  };
}
