import type { Random } from "./random.ts";

/** Steps of the integral. In 4,096 dimensions the density's peak is still over a hundred of them wide. */
const STEPS = 16_384;
const STEP = Math.PI / 2 / STEPS;

/**
 * Lengths of vectors from the multivariate Student's t: one in each of `count` equally likely ranges, shortest first.
 *
 * Written as √freedom·tan θ, a length has the density sin^(dimension−1) θ·cos^(freedom−1) θ. That is smooth and ends at
 * a right angle, so a plain sum inverts it, tail and all.
 */
export function studentLengths(count: number, dimension: number, freedom: number, random: Random): Float64Array {
  const below = new Float64Array(STEPS + 1);
  for (let step = 0; step < STEPS; step++) {
    const angle = (step + 0.5) * STEP;
    below[step + 1] = below[step] + Math.sin(angle) ** (dimension - 1) * Math.cos(angle) ** (freedom - 1);
  }
  let step = 0;
  return Float64Array.from({ length: count }, (_, range) => {
    const wanted = (range + random.uniform()) / count * below[STEPS];
    while (below[step + 1] < wanted) step++;
    const part = (wanted - below[step]) / (below[step + 1] - below[step]);
    return Math.sqrt(freedom) * Math.tan((step + part) * STEP);
  });
}
