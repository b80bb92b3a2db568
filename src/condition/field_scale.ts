import { TUNING } from "./tuning.ts";

/** The top is not the very largest fingerprint, which may be a glitch: one in this many is passed over, up to a limit. */
const [ONE_IN, MOST_PASSED_OVER] = [200, 7];
/** A temperature has no true zero and follows the seasons, so it may move by this many degrees. */
const DEGREES = 15;
/** A temperature above this is in tenths or thousandths of a degree, or else far from its zero. */
const MOST_DEGREES = 150;

/** What is learnt of one field of readings, whatever the mode. */
export interface FieldScale {
  fingerprints: number;
  /** The largest sizes, in falling order. */
  largest: number[];
  lowest: number;
  highest: number;
  /** Between two readings in a row of one mode: the smallest difference, all differences, and all sizes. */
  step: number;
  jitter: number;
  sizes: number;
}

export function emptyScale(): FieldScale {
  return { fingerprints: 0, largest: [], lowest: 0, highest: 0, step: 0, jitter: 0, sizes: 0 };
}

export function topOf({ largest, fingerprints }: FieldScale): number {
  return largest[Math.min(MOST_PASSED_OVER, Math.floor(fingerprints / ONE_IN))] ?? 0;
}

export function learnValue(scale: FieldScale, value: number): void {
  scale.fingerprints++;
  scale.lowest = Math.min(scale.lowest, value);
  scale.highest = Math.max(scale.highest, value);
  if (Math.abs(value) <= scale.largest[MOST_PASSED_OVER]) return;
  scale.largest = [...scale.largest, Math.abs(value)].sort((a, b) => b - a).slice(0, MOST_PASSED_OVER + 1);
}

export function learnStep(scale: FieldScale, first: number, second: number): void {
  const [step, size] = [Math.abs(first - second), Math.min(Math.abs(first), Math.abs(second))];
  if (step > 0) scale.step = Math.min(scale.step || Infinity, step);
  // A glitch or an inrush counts for no more than a doubling.
  scale.jitter += Math.min(step, size);
  scale.sizes += size;
}

/**
 * How far a value may be from a learnt one. That is a share of the field's top around the top itself, and a third of
 * that around zero, with more for a field that is coarse or scatters.
 */
export function allowance(scale: FieldScale, top: number, learnt: number, value: number): number {
  if (top === 0) return 3 * lastDigitOf(value);
  // What goes both ways has no true zero, so its size says little.
  const hasBothSigns = Math.min(-scale.lowest, scale.highest) > top / 10;
  const share = hasBothSigns ? 2 * top : TUNING.readingShare * (2 * Math.abs(learnt) + top) / 3;
  const scatter = TUNING.readingScatter * (scale.jitter / scale.sizes || 0) * Math.abs(learnt);
  return Math.max(Math.hypot(share, scatter), 1.5 * Math.min(scale.step, top));
}

export function temperatureAllowance(top: number): number {
  return top > MOST_DEGREES ? TUNING.readingShare * top : DEGREES;
}

/** All that there is to go by, for a field that was always 0. */
function lastDigitOf(value: number): number {
  const [digits, exponent] = value.toExponential().split("e");
  return Math.min(1, 10 ** (Number(exponent) - (digits.split(".")[1]?.length ?? 0)));
}
