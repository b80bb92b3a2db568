import { ok, strictEqual } from "node:assert/strict";
import { ChangeDetector } from "../../mod.ts";
import { Random } from "../../src/detector/random.ts";
import { Threshold } from "../../src/detector/threshold.ts";
import { near } from "../support/assertions.ts";

function thresholdOf(rule, index, shorter = 1, spread = 1) {
  const threshold = new Threshold(rule, 0.01);
  threshold.moveTo(index, spread);
  return threshold.of(shorter);
}

Deno.test("each rule gives the value of the paper's formula", () => {
  near(thresholdOf({ rule: "theorem2" }, 1000), 7.497966, 1e-6);
  near(thresholdOf({ rule: "theorem2" }, 1e6), 8.823201, 1e-6);
  near(
    thresholdOf({ rule: "theorem1", averageRunLength: 512 }, 7),
    Math.SQRT2 + Math.sqrt(2 * Math.log(20_480)),
    1e-12,
  );
  const first = 2 * Math.log(81_920);
  near(thresholdOf({ rule: "corollary1", averageRunLength: 512 }, 7, 8, 0.5), first + Math.sqrt(first) / 2, 1e-12);
  const second = 2 * Math.log(409_600 * 100 * 11);
  near(thresholdOf({ rule: "corollary2" }, 1024, 8, 0.5), second + Math.sqrt(second) / 2, 1e-12);
  strictEqual(thresholdOf({ rule: "fixed", value: 3 }, 1e9), 3);
});

const DISTRIBUTIONS = {
  normal: (random) => random.normal(),
  "heavy-tailed": (random) => random.normal() / random.normal(),
  "two-point": (random) => random.uniform() < 0.5 ? 0 : 10,
  "lopsided two-point": (random) => random.uniform() < 0.005 ? 10 : 0,
};
const RUNS = 100;
const LENGTH = 5000;

function runsThatAlarm(draw, threshold) {
  return Array.from({ length: RUNS }, (_, seed) => {
    const random = new Random(seed);
    using detector = new ChangeDetector({ dimension: 1, bandwidth: 1, features: 16, alpha: 0.1, seed, threshold });
    return detector.updateMany(Float64Array.from({ length: LENGTH }, () => draw(random))).length;
  }).filter(Boolean).length;
}

for (const [name, draw] of Object.entries(DISTRIBUTIONS)) {
  Deno.test(`false alarms on ${name} data stay within what each rule promises`, () => {
    for (const rule of ["theorem2", "corollary2"]) ok(runsThatAlarm(draw, { rule }) <= 0.1 * RUNS, rule);
    // Half the runs lasting twice the promised length is enough for the mean.
    for (const rule of ["theorem1", "corollary1"]) {
      ok(runsThatAlarm(draw, { rule, averageRunLength: LENGTH / 2 }) <= RUNS / 2, rule);
    }
    ok(runsThatAlarm(draw, { rule: "fixed", value: 1 }) > RUNS / 2, "a threshold that is too low must show");
  });
}
