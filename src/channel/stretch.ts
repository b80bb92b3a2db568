import type { FieldLevels } from "./types.ts";

// A stretch is its count, its first sample's time, and then each field's mean and sum of squared deviations.
export const COUNT = 0;
export const TIME = 1;
export const FIELDS = 2;

/** One stretch with this many times the RMS of any other on its side holds a single shock. */
const SHOCK = 2.5;

/** Pools a stretch into another, which keeps its own time. */
export function merge(target: Float64Array, to: number, source: Float64Array, from: number, width: number): void {
  const had = target[to + COUNT];
  const share = source[from + COUNT] / (target[to + COUNT] += source[from + COUNT]);
  for (let i = FIELDS; i < width; i += 2) {
    const gap = source[from + i] - target[to + i];
    target[to + i] += gap * share;
    target[to + i + 1] += source[from + i + 1] + gap * gap * had * share;
  }
}

/** Each field over some stretches. A single shock is left out: it would outweigh the change, and could reverse it. */
export function levelsOf(stretches: Float64Array[]): FieldLevels[] {
  return Array.from({ length: (stretches[0].length - FIELDS) / 2 }, (_, field) => {
    const at = FIELDS + 2 * field;
    const rmsOf = (part: Float64Array): number => Math.sqrt(part[FIELDS + 1] / part[COUNT]);
    const parts = stretches.map((stretch) => Float64Array.of(stretch[COUNT], NaN, stretch[at], stretch[at + 1]))
      .sort((first, second) => rmsOf(second) - rmsOf(first));
    if (parts.length > 1 && rmsOf(parts[0]) > SHOCK * rmsOf(parts[1])) parts.shift();
    const [pooled, ...rest] = parts;
    for (const part of rest) merge(pooled, 0, part, 0, part.length);
    return { mean: pooled[FIELDS], rms: rmsOf(pooled) };
  });
}
