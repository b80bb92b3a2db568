import type { Sides } from "./past_levels.ts";
import type { FieldLevels, Pitch } from "./types.ts";
import type { Sighting } from "./view.ts";

/** Below this, about 0.15 standard deviations or 1 dB, neither the mean nor the RMS is what changed. */
const LEAST_TELLING_DISTANCE = 0.003;

/** How far a field's two sides are apart, in its mean and in its RMS. */
export interface Distance {
  level: number;
  vibration: number;
}

/** Each field's, as the view that saw the change counts it. */
export function distancesOf({ view }: Sighting, sides: Sides): Distance[] {
  const distances = sides.before.map((before, at) => distanceBetween(before, sides.after[at]));
  // The level view sees changes of both kinds, but the vibration view is blind to the mean.
  return view === "vibration" || sides.ofVibration
    ? distances.map(({ vibration }) => ({ level: 0, vibration }))
    : distances;
}

/** The index of the field that changed most. */
export function changedMost(sighting: Sighting, sides: Sides): number {
  const totals = distancesOf(sighting, sides).map(({ level, vibration }) => level + vibration);
  const named = sides.ofVibration ? undefined : sighting.step ?? sighting.pitch;
  return named?.field ?? totals.indexOf(Math.max(...totals));
}

/** Says in one line how that field, which is named `field`, changed. */
export function summarise(sighting: Sighting, sides: Sides, field: string, pitch: Pitch | undefined): string {
  if (pitch) return describePitch(field, pitch);
  const at = changedMost(sighting, sides);
  const { level, vibration } = distancesOf(sighting, sides)[at];
  if (level + vibration < LEAST_TELLING_DISTANCE) {
    return `${sighting.view === "vibration" ? "Vibration" : "Readings"} changed in pattern, but hardly in size`;
  }
  const describe = sighting.step && !sides.ofVibration || level > vibration ? describeLevel : describeVibration;
  return describe(field, sides.before[at], sides.after[at]);
}

/** The two terms of the Bhattacharyya distance between normal distributions, which has no unit. */
export function distanceBetween(before: FieldLevels, after: FieldLevels): Distance {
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

function describePitch(field: string, { before, after, unit }: Pitch): string {
  const [from, to] = [before, after].map((frequency) => Number(frequency.toPrecision(2)));
  if (from === to) return `The spectrum changed on ${field}, at about ${to} ${unit}`;
  return `Pitch ${to > from ? "rose" : "fell"} on ${field}, from about ${from} to ${to} ${unit}`;
}
