import { quantile } from "../../../scripts/statistics.ts";
import { type Space, Statistic } from "./statistic.ts";

/** The run lengths that a few minutes can calibrate. */
export const RUN_LENGTHS: readonly number[] = [100, 1000, 10_000];

/** The paper's threshold: the 1 − 1/runLength quantile of the statistic over runs ten times that long. */
export function monteCarloThreshold(space: Space, runLength: number, draw: () => Float64Array): number {
  const statistics: number[] = [];
  for (let seed = 0; seed < Math.max(3, 10_000 / runLength); seed++) {
    using statistic = new Statistic(space, seed);
    for (let taken = 0; taken < 10 * runLength; taken++) statistics.push(statistic.next(draw()));
  }
  return quantile(statistics, 1 - 1 / runLength);
}
