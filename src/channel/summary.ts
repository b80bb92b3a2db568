import type { Sides } from "./past_levels.ts";
import type { FieldLevels, ViewName } from "./types.ts";

/** Below this, about 0.15 standard deviations or 1 dB, neither the mean nor the RMS is what changed. */
const LEAST_TELLING_DISTANCE = 0.003;

/** Names the field that changed most, and says how in one line. */
export function summarise(view: ViewName, fields: readonly string[], sides: Sides): { field: string; summary: string } {
  const distances = fields.map((_, at) => distanceBetween(sides.before[at], sides.after[at]));
  // The level view sees changes of both kinds, but the vibration view is blind to the mean.
  if (view === "vibration") distances.forEach((distance) => distance.level = 0);
  const totals = distances.map(({ level, vibration }) => level + vibration);
  const at = totals.indexOf(Math.max(...totals));
  const field = fields[at];
  if (totals[at] < LEAST_TELLING_DISTANCE) {
    return { field, summary: `${view === "level" ? "Readings" : "Vibration"} changed in pattern, but hardly in size` };
  }
  const describe = distances[at].level > distances[at].vibration ? describeLevel : describeVibration;
  return { field, summary: describe(field, sides.before[at], sides.after[at]) };
}

/** The two terms of the Bhattacharyya distance between normal distributions, which has no unit. */
function distanceBetween(before: FieldLevels, after: FieldLevels): { level: number; vibration: number } {
  const shift = Math.abs(after.mean - before.mean);
  const scale = Math.max(before.rms, after.rms, shift);
  if (scale === 0) return { level: 0, vibration: 0 };
  // The floor keeps a constant side from making either term infinite.
  const [first, second] = [before, after].map(({ rms }) => Math.max(rms / scale, 1e-4) ** 2);
  return {
    level: (shift / scale) ** 2 / (4 * (first + second)),
    vibration: Math.log((first + second) / (2 * Math.sqrt(first * second))) / 2,
  };
}

function describeLevel(field: string, before: FieldLevels, after: FieldLevels): string {
  const shift = after.mean - before.mean;
  // Enough digits to show three of the shift's own, however large the offset.
  const show = (value: number): number => {
    const digits = 3 + Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(Math.abs(shift)));
    return digits < 1 ? 0 : Number(value.toPrecision(Math.min(digits, 15)));
  };
  const direction = shift > 0 ? "rose" : "fell";
  return `Level ${direction} by ${show(Math.abs(shift))} on ${field}, from ${show(before.mean)} to ${show(after.mean)}`;
}

function describeVibration(field: string, before: FieldLevels, after: FieldLevels): string {
  const show = (rms: number): number => Number(rms.toPrecision(3));
  if (after.rms === 0) return `Vibration fell to nothing on ${field}, from an RMS of ${show(before.rms)}`;
  if (before.rms === 0) return `Vibration rose from nothing on ${field}, to an RMS of ${show(after.rms)}`;
  const decibels = 20 * (Math.log10(after.rms) - Math.log10(before.rms));
  return `Vibration ${decibels > 0 ? "rose" : "fell"} ${Math.abs(decibels).toFixed(1)} dB on ${field}`;
}
