import { ChangeDetector } from "../../mod.ts";
import { Random } from "../../src/detector/random.ts";
import { MAX_LEVELS, SplitTester } from "../../src/detector/split_tester.ts";
import type { ThresholdRule } from "../../src/detector/threshold.ts";
import { figure } from "../report.ts";
import { mean, quantile } from "../../scripts/statistics.ts";

const DIMENSION = 20;
/** The median heuristic: two standard normal points lie 2·19.34 apart, squared, in the median. */
const OPTIONS = { dimension: DIMENSION, features: 1000, bandwidth: Math.sqrt(19.34) };
const BEFORE_CHANGE = 64;
const REPEATS = 100;
const LONGEST_DELAY = 2000;

type Draw = (random: Random) => Float64Array;

const eachAxis = (draw: (random: Random) => number): Draw => (random) =>
  Float64Array.from({ length: DIMENSION }, () => draw(random));
const NORMAL = eachAxis((random) => random.normal());

/** The paper gives σ = 2, and leaves the rest to its figure. These are this benchmark's own choices. */
const CHANGES: Record<string, Draw> = {
  Laplace: eachAxis((random) => Math.SQRT2 * Math.log(random.uniform() / random.uniform())),
  uniform: eachAxis((random) => 2 * Math.sqrt(3) * (2 * random.uniform() - 1)),
  "mixed normal": (random) => {
    const deviation = random.uniform() < 0.3 ? 1 : 2;
    return NORMAL(random).map((value) => deviation * value);
  },
};

/** The paper's threshold: the 1 − 1/runLength quantile of the statistic over runs ten times that long. */
function monteCarloThreshold(runLength: number, random: Random): number {
  const statistics: number[] = [];
  for (let seed = 0; seed < Math.max(3, 10_000 / runLength); seed++) {
    // Under so low a threshold every split is kept, and none can alarm with a minChange of 2.
    const test = new SplitTester({
      ...OPTIONS,
      seed,
      alpha: 0.01,
      minChange: 2,
      levels: MAX_LEVELS,
      threshold: { rule: "fixed", value: 0.1 },
    });
    test.map.setBandwidth(OPTIONS.bandwidth);
    for (let taken = 0; taken < 10 * runLength; taken++) {
      test.observe(NORMAL(random), 0);
      statistics.push(Math.max(0, ...test.splits().map(({ statistic }) => statistic)));
    }
    test.free();
  }
  return quantile(statistics, 1 - 1 / runLength);
}

/** The mean delay over runs with no alarm before the change, as text. */
function meanDelay(threshold: ThresholdRule, before: number, change: Draw, random: Random): string {
  const delays = Array.from({ length: REPEATS }, (_, seed) => {
    using detector = new ChangeDetector({ ...OPTIONS, seed, threshold });
    for (let taken = 1; taken <= before + LONGEST_DELAY; taken++) {
      if (detector.update((taken <= before ? NORMAL : change)(random))) return taken - before;
    }
    return Infinity;
  }).filter((delay) => delay > 0);
  const missed = delays.filter((delay) => delay === Infinity).length;
  return missed > 0 ? `missed ${missed} of ${delays.length}` : mean(delays).toFixed(1);
}

export function simulatePaper(): void {
  const random = new Random(1);
  const delays = (threshold: ThresholdRule, before: number): string =>
    Object.entries(CHANGES).map(([name, change]) => `${name} ${meanDelay(threshold, before, change, random)}`).join(
      ", ",
    );
  for (const runLength of [100, 1000, 10_000]) {
    const value = monteCarloThreshold(runLength, random);
    figure(
      `Run length ${runLength}, Monte Carlo threshold ${value.toFixed(2)}`,
      delays({ rule: "fixed", value }, BEFORE_CHANGE),
    );
    figure(
      `Run length ${runLength}, Theorem 1, change after 1,000`,
      delays({ rule: "theorem1", averageRunLength: runLength }, 1000),
    );
  }
}
