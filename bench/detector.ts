import process from "node:process";
import { ChangeDetector } from "../mod.ts";
import { noise } from "../scripts/harness/signals.ts";
import { FeatureMap } from "../src/detector/feature_map.ts";
import { heap } from "../src/detector/kernel/heap.ts";
import { Sums } from "../src/detector/sums.ts";
import { PlainAlgorithm } from "./plain_algorithm.ts";
import { RUNS, verdict } from "./report.ts";
import { median } from "../scripts/statistics.ts";

const OPTIONS = { dimension: 3, features: 256, bandwidth: 1.5, seed: 1 };
const LENGTH = 250_000;

/** Each piece's CPU nanoseconds a sample. They take turns, so that a busy moment falls on all alike. */
function race(runs: number, ...pieces: (() => void)[]): number[] {
  const times = Array.from({ length: runs + 1 }, () =>
    pieces.map((piece) => {
      const start = process.cpuUsage();
      piece();
      const { user, system } = process.cpuUsage(start);
      return 1000 * (user + system) / LENGTH;
    }));
  return pieces.map((_, at) => median(times.slice(1).map((run) => run[at])));
}

export function benchDetector(): void {
  const samples = noise(1, [LENGTH]);
  const rows = Float64Array.from(samples.flat());
  const [plain, update] = race(RUNS, () => {
    const algorithm = new PlainAlgorithm(OPTIONS);
    for (const sample of samples) algorithm.update(sample);
  }, () => {
    using detector = new ChangeDetector(OPTIONS);
    for (const sample of samples) detector.update(sample);
  });
  verdict(
    "update, times faster than plain Algorithm 1",
    `${update.toFixed(0)} ns against ${plain.toFixed(0)}`,
    plain / update,
    { least: 30 },
  );

  const map = new FeatureMap(OPTIONS);
  const sum = new Sums(1, map);
  sum.values(0).fill(0);
  const [mapAlone, many] = race(3 * RUNS, () => {
    map.add(rows, 0, LENGTH, sum.address(0));
  }, () => {
    using detector = new ChangeDetector(OPTIONS);
    detector.updateMany(rows);
  });
  verdict(
    "updateMany, time over the feature map's",
    `${many.toFixed(0)} ns against ${mapAlone.toFixed(0)}`,
    many / mapAlone,
    { most: 1.2 },
  );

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
  const [early, late] = race(
    3 * RUNS,
    ...[young, ageing.snapshot()].map((snapshot) => (): void => {
      using detector = ChangeDetector.restore(OPTIONS, snapshot);
      detector.updateMany(rows);
    }),
  );
  verdict(
    "Time a sample after 10^8, over after 10^5",
    `${late.toFixed(0)} ns against ${early.toFixed(0)}`,
    late / early,
    { most: 1.1 },
  );
}
