import process from "node:process";
import { ChangeDetector } from "../mod.ts";
import { noise } from "../scripts/harness/signals.ts";
import { FeatureMap } from "../src/detector/feature_map.ts";
import { heap } from "../src/detector/kernel/heap.ts";
import { Sums } from "../src/detector/sums.ts";
import { PlainAlgorithm } from "./plain_algorithm.ts";
import { verdict } from "./report.ts";
import { median } from "../scripts/statistics.ts";

const OPTIONS = { dimension: 3, features: 256, bandwidth: 1.5, seed: 1 };
const LENGTH = 250_000;
const PAIRS = 41;

/**
 * The CPU nanoseconds a sample of some work and of its baseline, and the one over the other. They take turns, and the
 * ratio is the median of the pairs', so that a busy moment falls on both alike.
 */
function race(runs: number, work: () => void, baseline: () => void): [detail: string, ratio: number] {
  const timeOf = (piece: () => void): number => {
    const start = process.cpuUsage();
    piece();
    const { user, system } = process.cpuUsage(start);
    return 1000 * (user + system) / LENGTH;
  };
  const pairs = Array.from({ length: runs + 1 }, () => [timeOf(work), timeOf(baseline)]).slice(1);
  const [first, second] = [0, 1].map((at) => median(pairs.map((pair) => pair[at])).toFixed(0));
  return [`${first} ns against ${second}`, median(pairs.map(([own, other]) => own / other))];
}

export function benchDetector(): void {
  const samples = noise(1, [LENGTH]);
  const rows = Float64Array.from(samples.flat());
  const plain = (): void => {
    const algorithm = new PlainAlgorithm(OPTIONS);
    for (const sample of samples) algorithm.update(sample);
  };
  const oneByOne = (): void => {
    using detector = new ChangeDetector(OPTIONS);
    for (const sample of samples) detector.update(sample);
  };
  verdict("Plain Algorithm 1's time over update's", ...race(3, plain, oneByOne), { least: 30 });

  const map = new FeatureMap(OPTIONS);
  const sum = new Sums(1, map);
  sum.values(0).fill(0);
  const allAtOnce = (): void => {
    using detector = new ChangeDetector(OPTIONS);
    detector.updateMany(rows);
  };
  const mapAlone = (): void => map.add(rows, 0, LENGTH, sum.address(0));
  verdict("updateMany, time over the feature map's", ...race(PAIRS, allAtOnce, mapAlone), { most: 1.2 });

  using ageing = new ChangeDetector(OPTIONS);
  ageing.updateMany(rows.subarray(0, 3e5));
  const [young, youngBytes] = [ageing.snapshot(), heap.f64.byteLength];
  for (let taken = 0; taken < 1e8; taken += LENGTH) {
    if (ageing.updateMany(rows).length > 0) throw new Error("An alarm restarted the detector, so it is not old");
  }
  verdict(
    "Growth of the detector's memory over 10^8 samples, bytes",
    "the shared heap",
    heap.f64.byteLength - youngBytes,
    { most: 0 },
  );
  const [late, early] = [ageing.snapshot(), young].map((snapshot) => (): void => {
    using detector = ChangeDetector.restore(OPTIONS, snapshot);
    detector.updateMany(rows);
  });
  verdict("Time a sample after 10^8, over after 10^5", ...race(PAIRS, late, early), { most: 1.1 });
}
