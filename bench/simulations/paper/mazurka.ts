import { existsSync } from "node:fs";
import { join } from "node:path";
import { median, quantile } from "../../../scripts/statistics.ts";
import { mean } from "../../../src/common/arithmetic.ts";
import { figure } from "../../report.ts";
import { medianHeuristic } from "./median_heuristic.ts";
import { type Space, type SplitChoice, Statistic } from "./statistic.ts";

const SEEDS = [1, 2, 3, 4, 5];
const THRESHOLD_QUANTILE = 0.9;

/** `edges` are the first row, the rows of the score's markings, and the end. */
function describeRun(
  space: Space,
  loudness: Float64Array[],
  edges: number[],
  seed: number,
  choice: SplitChoice,
): string {
  const statisticsOf = (from: number, to: number): number[] => {
    using statistic = new Statistic(space, seed);
    return loudness.slice(from, to).map((sample) => statistic.next(sample, choice));
  };
  const betweenMarkings = edges.slice(1).flatMap((to, at) => statisticsOf(edges[at], to));
  const threshold = quantile(betweenMarkings, THRESHOLD_QUANTILE);

  // Each slice runs from the marking before to the one after. Its first alarm counts, even an early one.
  const delays = edges.slice(1, -1).map((marking, at) => {
    const alarm = statisticsOf(edges[at], edges[at + 2]).findIndex((statistic) => statistic > threshold);
    return alarm < 0 ? Infinity : edges[at] + alarm + 1 - marking;
  });
  const found = delays.filter((delay) => delay > 0 && delay < Infinity);
  const early = delays.filter((delay) => delay <= 0).length;
  const missed = delays.length - found.length - early;
  const counts = `found ${found.length} of ${delays.length}, too early ${early}, missed ${missed}`;
  const delay = found.length > 0 ? `; delay: mean ${mean(found).toFixed(1)}, median ${median(found)}` : "";
  return `${counts}${delay}; threshold ${threshold.toFixed(2)}`;
}

export function simulateMazurka(folder: string): void {
  const [csv, json] = ["mazurka.csv", "mazurka.json"].map((name) => join(folder, name));
  const missing = [csv, json].find((path) => !existsSync(path));
  if (missing) return figure("SKIPPED", `there is no ${missing}. Set RECORDINGS to the folder that has it`);

  const rows = Deno.readTextFileSync(csv).trim().split("\n").slice(1);
  const loudness = rows.map((row) => Float64Array.of(Number(row)));
  const markings: number[] = JSON.parse(Deno.readTextFileSync(json)).markings;
  const edges = [0, ...markings, loudness.length];
  const space = { dimension: 1, bandwidth: medianHeuristic(loudness) };
  const sliceLength = mean(markings.map((_, at) => edges[at + 2] - edges[at]));
  figure("Mean rows in a slice, and the bandwidth", `${sliceLength.toFixed(2)}, ${space.bandwidth.toFixed(2)}`);
  for (const choice of ["judder", "Algorithm 1"] as const) {
    for (const seed of SEEDS) {
      figure(`${choice}'s splits, seed ${seed}`, describeRun(space, loudness, edges, seed, choice));
    }
  }
  figure("The paper", "found 15 of 25, too early 10, missed 0; delay: mean 73.67, median 64");
}
