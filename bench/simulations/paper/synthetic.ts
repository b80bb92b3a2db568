import { ChangeDetector, type ThresholdRule } from "../../../mod.ts";
import { mean } from "../../../src/common/arithmetic.ts";
import { Random } from "../../../src/detector/random.ts";
import { figure } from "../../report.ts";
import { monteCarloThreshold, RUN_LENGTHS } from "./monte_carlo.ts";
import { FEATURES } from "./statistic.ts";

const DIMENSION = 20;
/** The median heuristic: two standard normal points lie 2·19.34 apart, squared, in the median. */
const OPTIONS = { dimension: DIMENSION, features: FEATURES, bandwidth: Math.sqrt(19.34) };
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

export function simulateSynthetic(): void {
  const random = new Random(1);
  const delays = (threshold: ThresholdRule, before: number): string =>
    Object.entries(CHANGES).map(([name, change]) => `${name} ${meanDelay(threshold, before, change, random)}`).join(
      ", ",
    );
  for (const runLength of RUN_LENGTHS) {
    const value = monteCarloThreshold(OPTIONS, runLength, () => NORMAL(random));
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
