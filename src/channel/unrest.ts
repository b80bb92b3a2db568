import type { Part } from "./past_levels.ts";
import { distanceBetween } from "./summary.ts";
import type { FieldLevels } from "./types.ts";

const FEWEST_SAMPLES = 256;
/** Fewer samples may hold only a piece of one cycle. */
const SHORTEST_PART = 32;

/** Leaves out the oldest parts, which may hold the tail of a change that has since ended. */
export function newerHalf(parts: Part[]): Part[] {
  const wanted = Math.max(parts.reduce((sum, { count }) => sum + count, 0) / 2, FEWEST_SAMPLES);
  let newer = 0;
  return parts.filter(({ count }, at) => (newer += count) - count < wanted || at < 2);
}

/** The mean distance of parts from their average, beyond chance, in the field that has the most. */
export function unrestOf(all: Part[]): number {
  const parts = all.filter(({ count }) => count >= SHORTEST_PART);
  if (parts.length < 2) return 0;
  const samples = parts.reduce((sum, { count }) => sum + count, 0);
  const byField = parts[0].fields.map((_, field) => {
    const average = (of: (levels: FieldLevels) => number): number =>
      parts.reduce((sum, { count, fields }) => sum + count / samples * of(fields[field]), 0);
    const centre = { mean: average(({ mean }) => mean), rms: average(({ rms }) => rms) };
    return average((levels) => {
      const { level, vibration } = distanceBetween(centre, levels);
      return level + vibration;
    });
  });
  // In normal noise, each part adds about a quarter to the sum over the samples.
  return Math.max(...byField, parts.length / samples) - parts.length / samples;
}
