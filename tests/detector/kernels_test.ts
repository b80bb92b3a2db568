import { deepStrictEqual, ok, strictEqual, throws } from "node:assert/strict";
import { createHash } from "node:crypto";
import { ChangeDetector, normalDistribution } from "../../mod.ts";
import { noise } from "../../scripts/harness/signals.ts";
import { inProject } from "../../scripts/runtime.ts";
import { mean } from "../../src/common/arithmetic.ts";
import { drawFrequencies, PERIOD } from "../../src/detector/frequencies.ts";
import { KERNELS } from "../../src/detector/kernels.ts";
import { Random } from "../../src/detector/random.ts";
import { studentLengths } from "../../src/detector/student_lengths.ts";
import { near, within } from "../support/assertions.ts";
import { bruteForce } from "./oracle.ts";

const OPTIONS = { dimension: 3, bandwidth: 1.5, features: 256, seed: 1 };
/** At a distance in bandwidths. */
const CLOSED_FORMS = {
  gaussian: (r) => Math.exp(-r * r / 2),
  laplace: (r) => Math.exp(-r),
  matern32: (r) => (1 + Math.sqrt(3) * r) * Math.exp(-Math.sqrt(3) * r),
};
const seeds = (count) => Array.from({ length: count }, (_, seed) => seed);
const rowsOf = (samples) => Float64Array.from(samples.flat());

function changesIn(samples, options) {
  using detector = new ChangeDetector({ ...OPTIONS, ...options });
  return detector.updateMany(rowsOf(samples));
}

/** The detector's kernel at a distance in bandwidths. The MMD of two single samples is √(2 − 2k). */
function kernelAt(distance, direction, options) {
  const scale = distance * OPTIONS.bandwidth / Math.hypot(...direction);
  const pair = [direction.map(() => 7), direction.map((value) => 7 + scale * value)];
  const [{ mmd }] = changesIn(pair, {
    ...options,
    dimension: direction.length,
    threshold: { rule: "fixed", value: 1e-6 },
  });
  return 1 - mmd ** 2 / 2;
}

for (const kernel of KERNELS) {
  const closedForm = CLOSED_FORMS[kernel];

  Deno.test(`${kernel}: the features give the closed form, along an axis and across all of them`, () => {
    for (const dimension of [1, 2, 3, 20, 64]) {
      const directions = [Array(dimension).fill(0).with(-1, 1), Array(dimension).fill(1)];
      for (const distance of [0.05, 0.3, 1, 2, 5]) {
        for (const direction of directions) {
          const errors = seeds(4).map((seed) =>
            kernelAt(distance, direction, { kernel, seed, features: 4096 }) - closedForm(distance)
          );
          // Independent draws would have a standard error of up to 0.011.
          errors.forEach((error) => near(error, 0, 0.04));
          near(mean(errors), 0, 0.02);
        }
      }
    }
  });

  Deno.test(`${kernel}: the seed matters less than with independent frequencies`, () => {
    const independent = ((1 + closedForm(2)) / 2 - closedForm(1) ** 2) / OPTIONS.features;
    for (const direction of [[1], [1, 2, 3]]) {
      const squares = seeds(100).map((seed) => (kernelAt(1, direction, { kernel, seed }) - closedForm(1)) ** 2);
      within(mean(squares) / independent, 0, 0.5);
    }
  });

  Deno.test(`${kernel}: float32 holds every frequency exactly, and each repeats with the period`, () => {
    for (const dimension of [1, 3, 100]) {
      for (const turns of drawFrequencies({ kernel, dimension, features: 4096, seed: 1 })) {
        ok(turns.every((value) => Math.fround(value) === value && Number.isInteger(value * PERIOD)));
      }
    }
  });

  Deno.test(`${kernel}: each change is found as in float64, even far from the first sample`, () => {
    const samples = noise(1, [500], [500, 1, 4], [500, 1, 1000]).with(0, [-1000, 1000, 0]);
    const [actual, expected] = [changesIn(samples, { kernel }), bruteForce(samples, { ...OPTIONS, kernel })];
    strictEqual(actual.length, 2);
    within(actual[0].sample, 501, 750);
    within(actual[1].sample, 1001, 1250);
    deepStrictEqual(actual.map(({ sample }) => sample), expected.map(({ sample }) => sample));
    actual.forEach(({ statistic }, at) => near(statistic, expected[at].statistic, 0.001));
  });

  Deno.test(`${kernel}: steady noise raises no alarm`, () => {
    for (const seed of seeds(3)) deepStrictEqual(changesIn(noise(seed, [30_000]), { kernel, seed }), []);
  });

  Deno.test(`${kernel}: the one-sample test is quiet on its distribution, even after a wild first reading`, () => {
    const samples = noise(7, [30_000, 1, 5000]).with(0, [-25_000, 30_000, 30_000]);
    const distribution = normalDistribution([5000, 0, 0], [1, 1, 1]);
    for (const seed of seeds(3)) deepStrictEqual(changesIn(samples, { kernel, seed, distribution }), []);
  });

  Deno.test(`${kernel}: the one-sample test measures the distance to a known point`, () => {
    const distribution = normalDistribution([5000, 0, 0], [0, 0, 0]);
    const [{ mmd }] = changesIn(Array(200).fill([5000.9, 1.2, 0]), { kernel, features: 4096, distribution });
    near(mmd, Math.sqrt(2 - 2 * closedForm(1)), 0.02);
  });

  Deno.test(`${kernel}: a snapshot carries on exactly, and is refused under another kernel`, () => {
    const samples = noise(2, [1000], [600, 1, 3]);
    using unbroken = new ChangeDetector({ ...OPTIONS, kernel });
    unbroken.updateMany(rowsOf(samples.slice(0, 1020)));
    const snapshot = unbroken.snapshot();
    using restored = ChangeDetector.restore({ ...OPTIONS, kernel }, snapshot);
    const expected = unbroken.updateMany(rowsOf(samples.slice(1020)));
    strictEqual(expected.length, 1);
    deepStrictEqual(restored.updateMany(rowsOf(samples.slice(1020))), expected);
    for (const other of KERNELS.filter((name) => name !== kernel)) {
      throws(
        () => ChangeDetector.restore({ ...OPTIONS, kernel: other }, snapshot),
        new RangeError(`Cannot restore the state: its kernel is ${kernel}, not ${other}`),
      );
    }
  });
}

Deno.test("a snapshot under a kernel that this version lacks is refused", () => {
  const options = { ...OPTIONS, kernel: "laplace" };
  using detector = new ChangeDetector(options);
  throws(() => ChangeDetector.restore(options, detector.snapshot().with(1, -9)), /its kernel is unknown, not laplace/);
});

Deno.test("Student's lengths fall one in each equally likely range", () => {
  const shareBelow = [
    [1, 1, (length) => 2 / Math.PI * Math.atan(length)],
    [2, 1, (length) => 1 - (1 + length ** 2) ** -0.5],
    [2, 3, (length) => 1 - (1 + length ** 2 / 3) ** -1.5],
    [4096, 2, (length) => (1 + 2 / length ** 2) ** -2048],
  ];
  for (const [dimension, freedom, share] of shareBelow) {
    const lengths = studentLengths(500, dimension, freedom, new Random(1));
    lengths.forEach((length, range) => near(500 * share(length), range + 0.5, 0.51));
  }
});

Deno.test("the Gaussian kernel is the default, and its frequencies and snapshots are those that were released", () => {
  const released = new Float64Array(Deno.readFileSync(inProject("tests/storage/samples/detectors_1.f64")).buffer);
  for (const choice of [{}, { kernel: "gaussian" }]) {
    const hash = createHash("sha256");
    const snapshots = [1, 3, 20].flatMap((dimension) => {
      drawFrequencies({ ...OPTIONS, ...choice, dimension }).forEach((turns) => hash.update(turns));
      using detector = new ChangeDetector({ ...OPTIONS, ...choice, dimension, features: 18 });
      detector.updateMany(Float64Array.from({ length: 300 * dimension }, (_, at) => at * 7 % 11 / 4));
      return [...detector.snapshot()];
    });
    deepStrictEqual([hash.digest("hex"), snapshots.length], [
      "40f5838ccbcf6b4699ea5079113f341e071e18f46a969eed48cdb1116205ab53",
      released.length,
    ]);
    // The sums are of 300 features, and each polynomial is within 0.00002 of the true sine.
    snapshots.forEach((value, at) => near(value, released[at], 300 * 2 * 0.00002));
  }
});

Deno.test("however samples are batched, and whenever it is saved, a detector's state has the same bits", () => {
  const rows = Float64Array.from(noise(3, [700]).flat());
  for (const choice of [{}, { distribution: normalDistribution([0, 0, 0], [1, 1, 1]) }]) {
    const [whole, ...others] = [700, 1, 7, 33].map((length) => {
      using detector = new ChangeDetector({ ...OPTIONS, ...choice });
      for (let at = 0; at < rows.length; at += 3 * length) {
        detector.updateMany(rows.subarray(at, at + 3 * length));
        detector.snapshot();
      }
      return detector.snapshot();
    });
    for (const other of others) deepStrictEqual(other, whole);
  }
});
