import { deepStrictEqual, match, ok, strictEqual, throws } from "node:assert/strict";
import { Channel } from "../../mod.ts";
import { noise } from "../../scripts/harness/signals.ts";
import { Random } from "../../src/detector/random.ts";
import { alarmsOf, FIELDS } from "../support/agent.ts";
import { near, within } from "../support/assertions.ts";
import { bruteForce, theorem2 } from "../detector/oracle.ts";

function onlyAlarm(samples, options) {
  const alarms = alarmsOf(samples, options);
  strictEqual(alarms.length, 1, JSON.stringify(alarms.map(({ sample, summary }) => [sample, summary])));
  return alarms[0];
}

for (
  const [name, after, delay, summary] of [
    ["a step of two standard deviations", [4000, 1, 2], 400, /^Level rose by (1\.[89]|2)[\d.]* on x, from/],
    ["a doubled spread", [4000, 2], 1000, /^Vibration rose [56]\.\d dB on [xyz]$/],
    ["a halved spread", [4000, 0.5], 1000, /^Vibration fell [5-7]\.\d dB on [xyz]$/],
    ["a machine that stops", [4000, 0.02], 400, /^Vibration fell 3[3-5]\.\d dB/],
    ["a sensor that sticks", [4000, 0], 400, /^Vibration fell to nothing on [xyz], from an RMS of/],
  ]
) {
  Deno.test(`${name} gives one alarm, in time, that says what and when`, () => {
    for (let seed = 1; seed <= 5; seed++) {
      const before = 5000 + 37 * seed;
      const alarm = onlyAlarm(noise(seed, [before], after), { detector: { seed } });
      within(alarm.sample - before, 1, delay);
      near(alarm.changeSample, before, delay / 8);
      match(alarm.summary, summary);
      near(alarm.fields.x.before.rms, 1, 0.1);
      near(alarm.fields.x.after.rms, after[1], 0.2 * after[1]);
      near(alarm.fields.x.after.mean, after[2] ?? 0, 0.3);
    }
  });
}

Deno.test("steady signals raise nothing: noise, a constant, coarse steps, creep, hum and mild dependence", () => {
  const base = noise(1, [60_000]);
  const memory = [0, 0, 0];
  const signals = {
    noise: base,
    constant: base.map(() => [0, 9.81, -1e9]),
    coarse: base.map((sample) => sample.map((value) => Math.round(0.25 * value))),
    creep: base.map(([x, y, z], at) => [x + at / 10_000, y, z]),
    hum: base.map((sample, at) =>
      sample.map((value, axis) => 0.05 * value + Math.sin(axis + 2 * Math.PI * at / 32.02))
    ),
    dependent: base.map((sample) => sample.map((value, axis) => memory[axis] = 0.9 * memory[axis] + value)),
  };
  for (const [name, samples] of Object.entries(signals)) deepStrictEqual(alarmsOf(samples), [], name);
});

Deno.test("a coarse or constant signal shows its change", () => {
  within(onlyAlarm(noise(1, [2000, 0.3], [1000, 0.3, 2]).map((sample) => sample.map(Math.round))).sample, 2001, 2300);
  strictEqual(onlyAlarm(noise(1, [2000, 0, 5], [1000, 0, 5.001])).summary, "Level rose by 0.001 on x, from 5 to 5.001");
  match(onlyAlarm(noise(1, [2000, 0], [3000, 0.01])).summary, /^Vibration rose from nothing/);
});

Deno.test("fields in different units each show their own change", () => {
  const fields = ["g", "degrees", "volts", "flag"];
  const scales = [0.001, 3, 500];
  for (const [at, field] of fields.entries()) {
    const samples = noise(at, [4000]).map((
      sample,
      row,
    ) => [
      ...sample.map((value, axis) => 16_384 + scales[axis] * (value + (axis === at && row >= 3000 ? 3 : 0))),
      at === 3 && row >= 3000 ? 1 : 0,
    ]);
    const alarm = onlyAlarm(samples, { fields });
    strictEqual(alarm.field, field);
    within(alarm.sample, 3001, 3400);
  }
});

Deno.test("constant fields do not drown a live one", () => {
  const fields = Array.from({ length: 41 }, (_, at) => `f${at}`);
  const samples = noise(1, [4000], [2000, 2]).map(([x]) => [x, ...Array(40).fill(7)]);
  within(onlyAlarm(samples, { fields }).sample, 4001, 5500);
});

Deno.test("1,024 fields work, and one more is refused", () => {
  const random = new Random(1);
  const fields = Array.from({ length: 1024 }, (_, at) => `f${at}`);
  const samples = Array.from(
    { length: 1300 },
    (_, row) => fields.map((_, at) => random.normal() + (at === 777 && row >= 900 ? 100 : 0)),
  );
  strictEqual(onlyAlarm(samples, { fields }).field, "f777");
  throws(() => new Channel({ name: "wide", fields: [...fields, "more"] }), /1 to 1024 names, got 1025/);
});

Deno.test("the scale is learnt again, so a machine that was off at the start shows its later changes", () => {
  const alarms = alarmsOf(noise(1, [2000, 0.001], [3000, 1], [3000, 1, 2.5], [3000, 0.001], [3000, 0.001, 1]));
  deepStrictEqual(alarms.map(({ changeSample }) => Math.round(changeSample / 1000)), [2, 5, 8, 11]);
});

Deno.test("a machine that coasts to a stop gives one alarm", () => {
  const samples = noise(1, [12_000]).map((sample, at) =>
    sample.map((value) => value * Math.max(0.02, Math.min(1, 1 - (at - 4000) / 300)))
  );
  match(onlyAlarm(samples).summary, /^Vibration fell/);
});

Deno.test("a change under minChange raises no alarm, but is visible", () => {
  const samples = noise(1, [5000], [5000, 1, 1]);
  using channel = new Channel({ name: "fan", fields: FIELDS });
  deepStrictEqual(samples.flatMap((sample) => channel.update(sample) ?? []), []);
  const { view, sample, mmd, minChange } = channel.smallChange;
  deepStrictEqual([view, minChange], ["level", 0.38]);
  within(sample, 5001, 10_000);
  near(mmd, 0.29, 0.05);
  const [level] = channel.readings();
  ok(level.statistic > level.threshold && level.nearness < 1);
  onlyAlarm(samples, { detector: { minChange: { level: 0.2 } } });
});

Deno.test("the level view alone, with a bandwidth and no minChange, is the paper's test", () => {
  const samples = noise(1, [700], [700, 1, 3], [700]);
  const alarms = alarmsOf(samples, { detector: { views: ["level"], minChange: 0, bandwidth: 1.5, features: 32 } });
  const expected = bruteForce(samples, { dimension: 3, bandwidth: 1.5, features: 32, seed: 1 });
  strictEqual(expected.length, 2);
  deepStrictEqual(alarms.map(({ sample }) => sample), expected.map(({ sample }) => sample));
});

Deno.test("the views share alpha, and the warm-up stays out of the test", () => {
  const alarm = onlyAlarm(noise(1, [2000], [1000, 1, 4]));
  near(alarm.threshold, theorem2(alarm.sample - 100, 0.0045), 1e-9);
});

Deno.test("every threshold rule works in a channel", () => {
  for (
    const threshold of [{ rule: "theorem1", averageRunLength: 1e6 }, { rule: "corollary1", averageRunLength: 1e6 }, {
      rule: "corollary2",
    }, { rule: "fixed", value: 5 }]
  ) {
    within(onlyAlarm(noise(1, [4000], [3000, 1, 4]), { detector: { threshold } }).sample, 4001, 5000);
  }
});

Deno.test("with reference data there is no warm-up, and a machine that is bad from the start is found", () => {
  const reference = Float64Array.from(noise(1, [3000]).flat());
  using channel = new Channel({ name: "fan", fields: FIELDS, reference });
  strictEqual(channel.warmUp, 1);
  const alarm = onlyAlarm(noise(2, [2000, 3]), { reference });
  within(alarm.changeSample, 0, 256);
  match(alarm.summary, /^Vibration rose (9|10)\.\d dB/);
  deepStrictEqual(alarmsOf(noise(2, [3000]), { reference }), []);
});

Deno.test("start-up glitches and handling during the warm-up do not blind the level view", () => {
  const starts = [Array(5).fill([0, 0, 0]), noise(2, [50, 2000, 16_384])];
  for (const start of starts) {
    within(onlyAlarm([...start, ...noise(1, [3000, 40, 16_384], [1000, 40, 16_000])]).sample, 3000, 3400);
  }
});

Deno.test("a single shock before a change does not turn its summary round", () => {
  const samples = noise(1, [1500], [1500]).map(([x, y, z], at) => [at < 1500 ? x : 4 * x, y, z]);
  for (const shock of [[500, 0, 0], [0, 1600, 0]]) {
    match(onlyAlarm(samples.with(900, shock)).summary, /^Vibration rose 1[123]\.\d dB on x/);
  }
});
