import { ChangeDetector, Channel, type ThresholdRule } from "../../mod.ts";
import { Random } from "../../src/detector/random.ts";
import { figure } from "../report.ts";
import { median, quantile } from "../../scripts/statistics.ts";
import { autoregression, countAlarms, tryCalibration } from "./calibration.ts";

const TRIALS = 100;
const PATIENCE = 30_000;

/** What each change makes of a standard normal reading on an axis, some samples after it began. */
const CHANGES: Record<string, (value: number, axis: number, age: number) => number> = {
  ...Object.fromEntries(
    [2, 1.6, 1.4, 1.2].map((
      step,
    ) => [`Step of ${step} on one axis`, (value: number, axis: number) => axis ? value : value + step]),
  ),
  ...Object.fromEntries(
    [6, -6, 3, 1.5, 1].map((dB) => [`${dB} dB on all axes`, (value: number) => value * 10 ** (dB / 20)]),
  ),
  ...Object.fromEntries(
    [6, 3, 2].map((
      dB,
    ) => [`${dB} dB on one axis`, (value: number, axis: number) => axis ? value : value * 10 ** (dB / 20)]),
  ),
  ...Object.fromEntries(
    [1, 300, 3000].map((
      length,
    ) => [
      `Stop (-34 dB) over ${length} samples`,
      (value: number, _: number, age: number) => value * Math.max(0.02, 1 - age / length),
    ]),
  ),
};

export function simulateSensitivity(): void {
  for (const [name, change] of Object.entries(CHANGES)) {
    const trials = Array.from({ length: TRIALS }, (_, trial) => {
      const [next, before] = [autoregression(0, trial), 20_000 + 101 * trial];
      using channel = new Channel({ name, fields: ["x", "y", "z"], detector: { seed: 1 + trial % 5 } });
      const alarms: number[] = [];
      for (let age = 1 - before; age <= PATIENCE; age++) {
        if (channel.update(age > 0 ? next().map((value, axis) => change(value, axis, age)) : next())) alarms.push(age);
      }
      return alarms;
    });
    const found = trials.filter((alarms) => alarms[0] > 0);
    const delays = found.map(([first]) => first);
    const detail = found.length > 0 ? `, delay: ${describeDelays(delays)}; ${found.flat().length} alarms` : "";
    figure(name, `found ${found.length} of ${TRIALS}${detail}`);
  }
}

const DISTRIBUTIONS: Record<string, (random: Random) => number> = {
  normal: (random) => random.normal(),
  Cauchy: (random) => random.normal() / random.normal(),
  "two-point, even": (random) => random.uniform() < 0.5 ? 0 : 10,
  "two-point, 1 in 200": (random) => random.uniform() < 0.005 ? 10 : 0,
};

export function simulateFalseAlarms(): void {
  const [runs, length] = [200, 100_000];
  const rules: ThresholdRule[] = [{ rule: "theorem2" }, { rule: "corollary2" }, {
    rule: "theorem1",
    averageRunLength: 10_000,
  }, { rule: "corollary1", averageRunLength: 10_000 }];
  for (const [name, draw] of Object.entries(DISTRIBUTIONS)) {
    const alarmed = rules.map(() => 0);
    for (let seed = 0; seed < runs; seed++) {
      const random = new Random(seed);
      const rows = new Float64Array(length).map(() => draw(random));
      rules.forEach((threshold, at) => {
        using detector = new ChangeDetector({ dimension: 1, bandwidth: 1, features: 32, seed, threshold });
        if (detector.updateMany(rows).length > 0) alarmed[at]++;
      });
    }
    figure(
      `Of ${runs} ${name} runs of ${length}, those that alarm`,
      rules.map(({ rule }, at) => `${rule} ${alarmed[at]}`).join(", "),
    );
  }
  for (const [name, draw] of Object.entries(DISTRIBUTIONS)) {
    // Without minChange, nothing but the threshold stands between the four views and an alarm.
    const alarmed = Array.from({ length: runs }, (_, seed) => {
      const random = new Random(seed);
      using channel = new Channel({ name, fields: ["x", "y"], detector: { minChange: 0, features: 32, seed } });
      for (let left = length; left > 0; left--) if (channel.update([draw(random), draw(random)])) return true;
      return false;
    });
    figure(`Of ${runs} ${name} channels with four views, those that alarm`, String(alarmed.filter(Boolean).length));
  }
  const counts = [0.9, 0.95, 0.98, 0.99].map((phi) => `phi ${phi}: ${countAlarms(autoregression(phi, 1), 1e6)}`);
  figure("Default alarms in 10^6 samples of AR(1) noise", counts.join(", "));
}

export function simulateCalibration(): void {
  for (const [runLength, runs] of [[10_000, 200], [1_000_000, 10]]) {
    for (const phi of [0, 0.9, 0.99]) {
      const trials = [1, 2, 3, 4, 5].map((seed) => tryCalibration({ phi, seed, recorded: 50_000, runLength, runs }));
      const worst = Math.max(...trials.map(({ alarms }) => alarms));
      const thresholds = trials.map(({ threshold }) => threshold).join(" ");
      figure(
        `Calibrated for ${runLength}, phi ${phi}, worst of 5 recordings`,
        `${worst} alarms in ${runs} run lengths; thresholds ${thresholds}`,
      );
    }
  }
}

function describeDelays(delays: number[]): string {
  return `median ${median(delays)}, 95% ${quantile(delays, 0.95).toFixed(0)}, most ${Math.max(...delays)}`;
}
