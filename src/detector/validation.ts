import { KERNELS } from "./kernels.ts";
import { MAX_DIMENSION, MAX_FEATURES } from "./limits.ts";
import type { SplitTesterOptions } from "./split_tester.ts";
import type { ThresholdRule } from "./threshold.ts";

/** Refuses an option that breaks its rule. */
export function demand(holds: boolean, name: string, rule: string, value: unknown): void {
  if (!holds) throw new RangeError(`Cannot make a detector: ${name} must be ${rule}, got ${String(value)}`);
}

export function checkAbove(name: string, value: number, bound: number): void {
  demand(Number.isFinite(value) && value > bound, name, `a finite number above ${bound}`, value);
}

function checkWhole(name: string, value: number, least: number, most: number): void {
  demand(
    Number.isInteger(value) && value >= least && value <= most,
    name,
    `a whole number, ${least} to ${most}`,
    value,
  );
}

function checkRule(threshold: ThresholdRule): void {
  switch (threshold.rule) {
    case "fixed":
      return checkAbove("threshold.value", threshold.value, 0);
    case "theorem1":
    case "corollary1":
      return checkAbove("threshold.averageRunLength", threshold.averageRunLength, 1);
    default: {
      const known = threshold.rule === "theorem2" || threshold.rule === "corollary2";
      demand(known, "threshold.rule", "theorem1, theorem2, corollary1, corollary2 or fixed", threshold.rule);
    }
  }
}

export function checkOptions(options: Omit<SplitTesterOptions, "levels">): void {
  const { dimension, features, seed, alpha, minChange, threshold, kernel = "gaussian" } = options;
  checkWhole("dimension", dimension, 1, MAX_DIMENSION);
  checkWhole("features", features, 1, MAX_FEATURES);
  checkWhole("seed", seed, 0, 2 ** 32 - 1);
  demand(Number.isFinite(alpha) && alpha > 0 && alpha < 1, "alpha", "between 0 and 1", alpha);
  demand(Number.isFinite(minChange) && minChange >= 0, "minChange", "0 or more", minChange);
  demand(KERNELS.includes(kernel), "kernel", `one of ${KERNELS.join(", ")}`, kernel);
  checkRule(threshold);
}

/** Copies a sample, with no value beyond ±`largest`. Refuses one of the wrong length, or that is not finite. */
export function copySample(sample: ArrayLike<number>, target: Float64Array, largest: number): void {
  if (sample.length !== target.length) {
    throw new RangeError(`Cannot take the sample: it must have ${target.length} values, got ${sample.length}`);
  }
  for (let axis = 0; axis < target.length; axis++) {
    const value = sample[axis];
    target[axis] = typeof value === "number" && Math.abs(value) <= largest ? value : farValue(value, axis, largest);
  }
}

function farValue(value: number, axis: number, largest: number): number {
  if (Number.isFinite(value)) return Math.sign(value) * largest;
  throw new RangeError(`Cannot take the sample: value ${axis} must be a finite number, got ${String(value)}`);
}

/** Refuses all the rows if the last is cut short or any value is not finite. */
export function checkRows(rows: Float64Array, dimension: number): void {
  if (rows.length % dimension !== 0) {
    throw new RangeError(`Cannot take the rows: their length must be a multiple of ${dimension}, got ${rows.length}`);
  }
  let at = 0;
  // A finite sum has only finite parts, and one test for four is quicker.
  for (const end = rows.length - 3; at < end; at += 4) {
    if (!Number.isFinite(rows[at] + rows[at + 1] + (rows[at + 2] + rows[at + 3]))) break;
  }
  while (at < rows.length && Number.isFinite(rows[at])) at++;
  if (at === rows.length) return;
  const place = `value ${at % dimension} of row ${Math.floor(at / dimension)}`;
  throw new RangeError(`Cannot take the rows: ${place} must be a finite number, got ${String(rows[at])}`);
}
