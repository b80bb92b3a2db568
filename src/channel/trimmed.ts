import type { FieldLevels } from "./types.ts";

/** Readings at each end that are pulled in, so that a few spikes do not set the scale. */
const OUTLYING = 2;

/** The mean and standard deviation of sorted readings. */
export function trimmedLevels(sorted: Float64Array): FieldLevels {
  const outlying = Math.min(OUTLYING, sorted.length >> 2);
  const [least, most] = [sorted[outlying], sorted[sorted.length - 1 - outlying]];
  const kept = sorted.map((value) => Math.min(Math.max(value, least), most) - least);
  const mean = kept.reduce((sum, value) => sum + value) / kept.length;
  const rms = Math.hypot(...kept.map((value) => value - mean)) / Math.sqrt(Math.max(kept.length - 1, 1));
  return { mean: least + mean, rms };
}
