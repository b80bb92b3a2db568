import type { Bucket } from "./types.ts";

/** The places of a field's numbers among a bucket's levels. */
export const [MEAN, RMS, LOWEST, HIGHEST, LEVELS] = [0, 1, 2, 3, 4];

/** Pools buckets into one. A shift between their means is not counted as vibration. */
export function pool(buckets: readonly Bucket[], start: number, end: number): Bucket {
  const total = (of: (bucket: Bucket) => number): number => buckets.reduce((sum, bucket) => sum + of(bucket), 0);
  const levels = new Float32Array(Math.max(...buckets.map(({ levels }) => levels.length))).fill(NaN);
  for (let at = 0; at < levels.length; at += LEVELS) {
    let [samples, sum, squares, lowest, highest] = [0, 0, 0, Infinity, -Infinity];
    for (const { samples: count, levels: part } of buckets) {
      if (!(part[at + RMS] >= 0)) continue;
      samples += count;
      sum += count * part[at + MEAN];
      squares += count * part[at + RMS] ** 2;
      lowest = Math.min(lowest, part[at + LOWEST]);
      highest = Math.max(highest, part[at + HIGHEST]);
    }
    if (samples > 0) levels.set([sum / samples, Math.sqrt(squares / samples), lowest, highest], at);
  }
  return {
    start,
    end,
    samples: total(({ samples }) => samples),
    seconds: total(({ seconds }) => seconds),
    runningSeconds: total(({ runningSeconds }) => runningSeconds),
    mode: chiefMode(buckets),
    levels,
  };
}

/** Pools buckets, which are in order, into those of a longer step. One that is longer still stays as it is. */
export function coarsen(buckets: readonly Bucket[], stepMs: number): Bucket[] {
  return Array.from(Map.groupBy(buckets, ({ start }) => start - start % stepMs), ([start, parts]) => {
    const end = Math.max(start + stepMs, parts.at(-1)!.end);
    return parts.length === 1 ? { ...parts[0], start, end } : pool(parts, start, end);
  });
}

/** The levels of some fields, out of those of others. */
export function pick(levels: Float32Array, from: readonly string[], to: readonly string[]): Float32Array {
  if (levels.length === 0 || from.length === to.length && from.every((name, at) => name === to[at])) return levels;
  const picked = new Float32Array(LEVELS * to.length).fill(NaN);
  to.forEach((name, field) => {
    const at = LEVELS * from.indexOf(name);
    if (at >= 0) picked.set(levels.subarray(at, at + LEVELS), LEVELS * field);
  });
  return picked;
}

/** The mode that ran longest, or else the latest that is known. */
export function chiefMode(parts: readonly Pick<Bucket, "mode" | "runningSeconds">[]): string | null {
  const ran = new Map<string | null, number>();
  let chief: string | null = null;
  for (const { mode, runningSeconds } of parts) {
    if (mode === null) continue;
    ran.set(mode, (ran.get(mode) ?? 0) + runningSeconds);
    if (ran.get(mode)! >= (ran.get(chief) ?? 0)) chief = mode;
  }
  return chief;
}
