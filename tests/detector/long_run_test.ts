import { deepStrictEqual, ok, strictEqual, throws } from "node:assert/strict";
import { ChangeDetector } from "../../mod.ts";
import { noise } from "../../scripts/harness/signals.ts";
import { heap } from "../../src/detector/kernel/heap.ts";
import { MAX_LEVELS, SplitTester } from "../../src/detector/split_tester.ts";
import { near, within } from "../support/assertions.ts";
import { theorem2 } from "./oracle.ts";

const OPTIONS = { dimension: 3, bandwidth: 1.5, features: 32, seed: 1 };
const rowsOf = (...stretches) => Float64Array.from(noise(1, ...stretches).flat());

/** The snapshot of a detector that has taken `count` samples of steady noise, made from the mean of a shorter run. */
function snapshotAfter(count) {
  using detector = new ChangeDetector(OPTIONS);
  detector.updateMany(rowsOf([20_000]));
  const short = [...detector.snapshot()];
  const [head, totalAt] = [short.slice(0, 10), 16 + MAX_LEVELS];
  const sumOf = (samples) => short.slice(totalAt, totalAt + 64).map((value) => value / 20_000 * samples);
  const written = Array.from(
    { length: MAX_LEVELS },
    (_, level) => 2 ** level > count ? -1 : count - (count - 2 ** level) % 2 ** (level + 1),
  );
  const sums = [count, ...written.filter((at) => at > 0)].flatMap(sumOf);
  return Float64Array.from([...head, count, 1, 0, 0, count, 0, ...written, ...sums]);
}

for (
  const [name, boundary] of [["2^31", 2 ** 31], ["2^32", 2 ** 32], ["3·2^32", 3 * 2 ** 32], [
    "the end of the slots' range",
    2 ** MAX_LEVELS,
  ]]
) {
  Deno.test(`it is quiet across ${name}, and finds a change that spans it`, () => {
    using steady = ChangeDetector.restore(OPTIONS, snapshotAfter(boundary - 1000));
    deepStrictEqual(steady.updateMany(rowsOf([5000])), []);
    using changing = ChangeDetector.restore(OPTIONS, snapshotAfter(boundary - 1000));
    const changes = changing.updateMany(rowsOf([936], [1000, 1, 3]));
    strictEqual(changes.length, 1);
    within(changes[0].sample - boundary, 1, 400);
    within(changes[0].changeSample - boundary, -192, 64);
    near(changes[0].threshold, theorem2(changes[0].sample, 0.01), 1e-9);
  });
}

Deno.test("at the end of its range, the test is one that began halfway", () => {
  const options = { ...OPTIONS, alpha: 0.01, minChange: 0, threshold: { rule: "theorem2" } };
  const [wrapping, fresh] = [10, 20].map((levels) => new SplitTester({ ...options, levels }));
  const rows = rowsOf([1400]);
  for (let at = 0; at < 1400; at++) {
    wrapping.observe(rows, 3 * at);
    if (at >= 512) fresh.observe(rows, 3 * at);
  }
  const [actual, expected] = [wrapping, fresh].map((test) => test.splits().slice(0, 5));
  deepStrictEqual(
    actual.map(({ changeSample }) => changeSample - 512),
    expected.map(({ changeSample }) => changeSample),
  );
  actual.forEach(({ statistic }, at) => near(statistic, expected[at].statistic, 1e-4));
});

Deno.test("a restored detector carries on exactly, and another's snapshot is refused", () => {
  const rows = rowsOf([1000], [600, 1, 3], [600]);
  using unbroken = new ChangeDetector(OPTIONS);
  unbroken.updateMany(rows.subarray(0, 3 * 1050));
  const snapshot = unbroken.snapshot();
  using restored = ChangeDetector.restore(OPTIONS, snapshot);
  const expected = unbroken.updateMany(rows.subarray(3 * 1050));
  strictEqual(expected.length, 2);
  deepStrictEqual(restored.updateMany(rows.subarray(3 * 1050)), expected);
  throws(() => ChangeDetector.restore({ ...OPTIONS, seed: 2 }, snapshot), /its seed is 1, not 2/);
  throws(() => ChangeDetector.restore(OPTIONS, snapshot.subarray(0, 100)), /cut short/);
  throws(() => ChangeDetector.restore(OPTIONS, snapshot.with(0, 2)), /version is 2/);
});

Deno.test("the shared heap grows neither with samples nor with detectors that come and go", () => {
  const rows = rowsOf([10_000], [10_000, 1, 3]);
  const cycle = () => {
    using detector = new ChangeDetector({ ...OPTIONS, features: 256 });
    return detector.updateMany(rows).length;
  };
  cycle();
  const bytes = heap.f64.byteLength;
  for (let round = 0; round < 50; round++) ok(cycle() > 0);
  strictEqual(heap.f64.byteLength, bytes);
});
