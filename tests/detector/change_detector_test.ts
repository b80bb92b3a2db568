import { deepStrictEqual, ok, strictEqual, throws } from "node:assert/strict";
import * as fc from "fast-check";
import { ChangeDetector, normalDistribution } from "../../mod.ts";
import { noise } from "../../scripts/harness/signals.ts";
import { near, within } from "../support/assertions.ts";
import { bruteForce, exactMmd, splitsAt, theorem2 } from "./oracle.ts";

const OPTIONS = { dimension: 3, bandwidth: 1.5, features: 30, seed: 1 };
const TOUR = noise(1, [700], [700, 1, 3], [900, 0.1], [600, 4]);
/** The float32 kernel and its polynomials move the statistic by less than this. */
const TOLERANCE = 0.001;

function changesIn(samples, options = {}) {
  using detector = new ChangeDetector({ ...OPTIONS, ...options });
  return detector.updateMany(Float64Array.from(samples.flat()));
}

function sameChanges(actual, expected) {
  const places = (changes) => changes.map(({ sample, changeSample }) => [sample, changeSample]);
  deepStrictEqual(places(actual), places(expected));
  actual.forEach((change, at) =>
    ["statistic", "threshold", "mmd"].forEach((key) => near(change[key], expected[at][key], TOLERANCE))
  );
}

Deno.test("the oracle tests one split in each dyadic range of ages, as Theorem 2 pays for", () => {
  for (let n = 2; n < 3000; n++) {
    const ranges = splitsAt(n).map((split) => Math.floor(Math.log2(n - split))).sort((first, second) => first - second);
    deepStrictEqual(ranges, Array.from({ length: Math.floor(Math.log2(n)) }, (_, range) => range));
  }
});

Deno.test("skipping gives the alarms of testing every split, with the index running on through restarts", () => {
  const changes = changesIn(TOUR);
  strictEqual(changes.length, 3);
  sameChanges(changes, bruteForce(TOUR, OPTIONS));
  near(changes[2].threshold, theorem2(changes[2].sample, 0.01), 1e-9);
});

Deno.test("it agrees with the oracle whatever the stream, the threshold and minChange", () => {
  const stretch = fc.tuple(fc.integer({ min: 1, max: 300 }), fc.constantFrom(0, 0.1, 1, 3), fc.constantFrom(0, 1, 9));
  const settings = fc.record({
    features: fc.integer({ min: 1, max: 9 }),
    seed: fc.nat(),
    minChange: fc.constantFrom(0, 0.3, 0.9),
  });
  let alarms = 0;
  fc.assert(
    fc.property(
      fc.array(stretch, { minLength: 2, maxLength: 4 }),
      settings,
      fc.constantFrom(0, 0.7, 1.7, 4),
      (stretches, chosen, value) => {
        const samples = noise(chosen.seed, ...stretches);
        const threshold = value ? { rule: "fixed", value } : undefined;
        const expected = bruteForce(samples, { ...OPTIONS, ...chosen }, value ? () => value : undefined);
        sameChanges(changesIn(samples, { ...chosen, threshold }), expected);
        alarms += expected.length;
      },
    ),
    { seed: 1, numRuns: 60 },
  );
  ok(alarms > 100);
});

Deno.test("a faint change, which takes old splits to find, is found at the oracle's very sample", () => {
  for (const [seed, shift] of [[1, 0.8], [2, 0.9], [3, 1], [4, 1.2]]) {
    const samples = noise(seed, [4000 + 37 * seed], [4000, 1, shift]);
    const expected = bruteForce(samples, OPTIONS);
    strictEqual(expected.length, 1);
    sameChanges(changesIn(samples), expected);
  }
});

Deno.test("skipping is exact under a corollary too, whose bar can fall", () => {
  const samples = noise(3, [900, 0.3], [1500, 0.3, 1.5], [1500, 0.3, 9]);
  const corollary2 = (index, shorter, prefixes) => {
    const squared = (theorem2(index, 0.01) - Math.SQRT2) ** 2 + 2 * Math.log(4);
    const variance = prefixes[100] ? (1 - (Math.hypot(...prefixes[100]) / 100) ** 2) * 100 / 99 + 0.1 : 1;
    return 2 * Math.SQRT2 * squared / Math.sqrt(shorter) + Math.sqrt(Math.min(variance, 1) * squared);
  };
  const changes = changesIn(samples, { threshold: { rule: "corollary2" } });
  strictEqual(changes.length, 2);
  sameChanges(changes, bruteForce(samples, OPTIONS, corollary2));
});

Deno.test("update and updateMany give the very same changes", () => {
  using detector = new ChangeDetector(OPTIONS);
  deepStrictEqual(TOUR.flatMap((sample) => detector.update(sample) ?? []), changesIn(TOUR));
});

Deno.test("the MMD nears the exact kernel's as the features grow", () => {
  const samples = noise(2, [512], [400, 1, 2.5]);
  const [coarse, middling, fine] = [8, 128, 4096].map((features) => {
    const errors = [1, 2, 3, 4, 5].map((seed) => {
      const [{ sample, changeSample, mmd }] = changesIn(samples, {
        features,
        seed,
        threshold: { rule: "fixed", value: 4 },
      });
      return mmd - exactMmd(samples.slice(0, changeSample), samples.slice(changeSample, sample), 1.5);
    });
    return Math.hypot(...errors) / Math.sqrt(errors.length);
  });
  ok(coarse > 2 * middling && middling > 2 * fine && fine < 0.004, `${coarse}, ${middling}, ${fine}`);
});

Deno.test("a large offset or a change of unit changes no alarm", () => {
  const expected = changesIn(TOUR);
  sameChanges(changesIn(TOUR.map((sample) => sample.map((value) => value + 1e9))), expected);
  for (const unit of [1e-30, 16_384, 1e30]) {
    sameChanges(
      changesIn(TOUR.map((sample) => sample.map((value) => value * unit)), { bandwidth: 1.5 * unit }),
      expected,
    );
  }
});

Deno.test("a wild reading, even the first, neither alarms nor blinds", () => {
  const samples = noise(4, [1000], [500, 1, 3]).with(0, [1e300, -Number.MAX_VALUE, 5e-324]).with(500, [1e300, 0, 0]);
  const changes = changesIn(samples);
  strictEqual(changes.length, 1);
  within(changes[0].sample, 1001, 1300);
});

Deno.test("a sensor that sticks at a huge value is a change", () => {
  strictEqual(changesIn([...noise(4, [1000, 0.01]), ...Array(200).fill([3.4e38, 0, 0])]).length, 1);
});

Deno.test("a bad sample is refused and leaves the state as it was", () => {
  using detector = new ChangeDetector(OPTIONS);
  detector.updateMany(Float64Array.from(TOUR.slice(0, 500).flat()));
  const before = detector.snapshot();
  for (const sample of [[], [1, 2], [1, 2, 3, 4], [1, NaN, 3], [1, 2, Infinity], [1, null, 3], [1, "2", 3]]) {
    throws(() => detector.update(sample), /Cannot take the sample/);
  }
  throws(() => detector.updateMany(Float64Array.of(1, 2, 3, 4)), /multiple of 3, got 4/);
  throws(() => detector.updateMany(Float64Array.of(1, 2, 3, 4, NaN, 6)), /value 1 of row 1/);
  deepStrictEqual(detector.snapshot(), before);
});

Deno.test("a bad option is refused by name", () => {
  const bad = [
    { dimension: 0 },
    { dimension: 4097 },
    { bandwidth: 0 },
    { bandwidth: NaN },
    { features: 1.5 },
    { alpha: 1 },
    { seed: -1 },
    { minChange: -1 },
    { kernel: "cauchy" },
    { kernel: null },
    { threshold: { rule: "theorem1" } },
    { threshold: { rule: "fixed", value: 0 } },
    { threshold: { rule: "guess" } },
  ];
  for (const option of bad) {
    throws(() => new ChangeDetector({ ...OPTIONS, ...option }), new RegExp(`: ${Object.keys(option)[0]}.* must be`));
  }
});

Deno.test("reference data stands before the stream, so a change at its very start is found", () => {
  const [referenceRows, samples] = [noise(5, [1000]), noise(6, [500, 1, 3])];
  const changes = changesIn(samples, { reference: Float64Array.from(referenceRows.flat()) });
  strictEqual(changes.length, 1);
  sameChanges(changes, bruteForce(samples, { ...OPTIONS, referenceRows }));
  deepStrictEqual(changesIn(samples), []);
});

Deno.test("the one-sample test is quiet on its distribution, and measures the distance to another", () => {
  const options = { features: 1022, distribution: normalDistribution([5000, 0, 0], [1, 1, 1]) };
  deepStrictEqual(changesIn(noise(7, [30_000, 1, 5000]), options), []);
  const [change] = changesIn(noise(8, [1000, 1, 5002]), options);
  const width = 1.5 ** 2 + 2;
  near(change.mmd, Math.sqrt(2 * (1.5 ** 2 / width) ** 1.5 * (1 - Math.exp(-2 / width))), 0.08);
  near(change.statistic, change.mmd * Math.sqrt(change.sample - change.changeSample), 1e-9);
});

Deno.test("detectors share one heap without touching each other, while it grows", () => {
  using first = new ChangeDetector(OPTIONS);
  const others = [];
  const changes = TOUR.flatMap((sample, at) => {
    if (at % 100 === 0) others.push(new ChangeDetector({ ...OPTIONS, features: 1000 + at }));
    others.at(-1).update([at, 0, 0]);
    return first.update(sample) ?? [];
  });
  deepStrictEqual(changes, changesIn(TOUR));
  others.forEach((other) => other[Symbol.dispose]());
  throws(() => others[0].update([0, 0, 0]), /disposed/);
});
