import type { Unit } from "./types.ts";

export const STANDARD_GRAVITY = 9.80665;

/** One g, in a unit. */
export function gravityIn(unit: Unit): number {
  return typeof unit === "number" ? unit : { g: 1, mg: 1000, "m/s2": STANDARD_GRAVITY }[unit];
}

/**
 * The angle in degrees between two means of a sensor's first three fields, if both look like gravity: well clear of
 * the vibration, and of one length.
 */
export function tiltBetween(first: readonly number[], second: readonly number[], rms: number): number | undefined {
  if (first.length < 3) return undefined;
  const [from, to] = [first.slice(0, 3), second.slice(0, 3)];
  const [length, laterLength] = [Math.hypot(...from), Math.hypot(...to)];
  // A converter's raw counts lie around the middle of its range, so they say nothing of angles.
  const isRawCounts = Math.min(...from) > Math.max(200, 0.6 * Math.max(...from));
  if (isRawCounts || !(length > 2 * rms) || Math.abs(laterLength / length - 1) > 0.15) return undefined;
  const chord = Math.hypot(...from.map((value, axis) => value / length - to[axis] / laterLength));
  return 2 * Math.asin(Math.min(chord / 2, 1)) * 180 / Math.PI;
}
