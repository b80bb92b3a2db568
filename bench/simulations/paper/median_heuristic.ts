import { median } from "../../../scripts/statistics.ts";

/** The pairs grow as the square of this. */
const MOST_SAMPLES = 2000;

/** The bandwidth at which the Gaussian kernel is 1/e for the median pair. A long list is thinned evenly. */
export function medianHeuristic(samples: readonly Float64Array[]): number {
  const stride = Math.ceil(samples.length / MOST_SAMPLES);
  const kept = samples.filter((_, at) => at % stride === 0);
  const squares = kept.flatMap((first, at) => kept.slice(0, at).map((second) => squaredDistance(first, second)));
  return Math.sqrt(median(squares) / 2);
}

function squaredDistance(first: Float64Array, second: Float64Array): number {
  let sum = 0;
  for (let axis = 0; axis < first.length; axis++) sum += (first[axis] - second[axis]) ** 2;
  return sum;
}
