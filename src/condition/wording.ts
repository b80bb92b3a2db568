import type { ClosingReason, Moment } from "./types.ts";

export const CLOSING_REASONS: Record<ClosingReason, string> = {
  ended: "It ended",
  accepted: "Accepted as normal",
  repaired: "Marked as repaired",
  relearn: "The machine was learnt again",
  removed: "Its channel or check was removed",
};

/** A measurement, to the digits that mean something. Whole units are never rounded away. */
export function rounded(value: number, digits = 3): number {
  const isLong = Math.abs(value) >= 10 ** digits && Math.abs(value) < 1e9;
  return isLong ? Math.round(value) : Number(value.toPrecision(digits));
}

export function isoTime(time: Moment["time"]): string | null {
  return time === null ? null : new Date(Math.round(time)).toJSON();
}

/** "when running", and `in mode "Spin"` for a name that might not read so well. */
export function whenIn(mode: string): string {
  return /^(?:idle|\p{Ll}+ing)$/u.test(mode) ? `when ${mode}` : `in mode "${mode}"`;
}
