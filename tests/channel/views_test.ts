import { deepStrictEqual, match, ok, strictEqual, throws } from "node:assert/strict";
import { Channel } from "../../mod.ts";
import { noise } from "../../scripts/harness/signals.ts";
import { inProject } from "../../scripts/runtime.ts";
import { Random } from "../../src/detector/random.ts";
import { alarmsOf, FIELDS } from "../support/agent.ts";
import { near, within } from "../support/assertions.ts";
import { theorem2 } from "../detector/oracle.ts";

const ONE = { fields: ["x"] };

/** One field, as a function of the sample's index and a fresh standard normal number. */
function series(seed, length, valueAt) {
  const random = new Random(seed);
  return Array.from({ length }, (_, at) => [valueAt(at, random.normal(), random)]);
}

function tone(seed, length, hertzAt) {
  let phase = 0;
  return series(seed, length, (at, normal) => Math.sin(phase += 2 * Math.PI * hertzAt(at) / 200) + 0.3 * normal);
}

Deno.test("a step of 20 deviations is found within 60 readings, however the new level wanders", () => {
  const wanders = [
    () => 0,
    (_, random) => 8 * random.normal(),
    (age) => 10 * Math.sin(age / 9),
    (age) => age * age,
  ];
  for (let seed = 1; seed <= 40; seed++) {
    const baseline = seed <= 16 ? 99 + seed : 137 * seed;
    const stepped = (at, random) => (seed % 3 ? 1 : -1) * (20 + wanders[seed % 4](at - baseline, random));
    const samples = series(
      seed,
      baseline + 60,
      (at, normal, random) => normal + (at < baseline ? 0 : stepped(at, random)),
    );
    const alarms = alarmsOf(samples, { ...ONE, detector: { seed } });
    deepStrictEqual(alarms.map(({ view }) => view), ["step"], `seed ${seed}`);
    near(alarms[0].changeSample, baseline, 4);
  }
});

Deno.test("a step's alarm has both levels, the time, and Theorem 2's threshold for each field and direction", () => {
  using channel = new Channel({ name: "fan", fields: FIELDS });
  const [alarm] = noise(1, [1000], [60, 1, -30]).flatMap((sample, at) => channel.update(sample, 1000 * at) ?? []);
  match(alarm.summary, /^Level fell by (29|30)[\d.]* on x/);
  deepStrictEqual([alarm.changeSample, Date.parse(alarm.changedAt)], [1000, 1_000_000]);
  near(alarm.fields.x.after.mean, -30, 0.5);
  near(alarm.fields.y.before.rms, 1, 0.2);
  near(alarm.threshold, theorem2(alarm.sample / 8, 0.01 / 20 / 6), 1e-9);
});

Deno.test("a step is found soon after another alarm, and after a small step that has had none yet", () => {
  for (const first of [5, 30]) {
    for (let gap = 50; gap < 300; gap += 23) {
      const level = (at) => (at >= 2000 ? first : 0) + (at >= 2000 + gap ? (gap % 2 ? 20 : -20) : 0);
      const alarms = alarmsOf(series(gap, 2060 + gap, (at, normal) => normal + level(at)), ONE);
      ok(alarms.some(({ sample }) => sample > 2000 + gap), `${first}, then after ${gap}`);
    }
  }
});

Deno.test("the step view passes over spikes, ringing and creep", () => {
  const signals = {
    spikes: (at, normal) => normal + (at % 300 < 20 ? 1000 : 0),
    ringing: (at, normal) => normal + (at % 500 < 100 ? 100 * Math.sin(at) : 0),
    creep: (at, normal) => normal + at / 20,
  };
  for (const [name, signal] of Object.entries(signals)) {
    deepStrictEqual(alarmsOf(series(1, 20_000, signal), { ...ONE, detector: { views: ["step"] } }), [], name);
  }
});

Deno.test("a channel names the views that could find a change, and none before any could", () => {
  const firstWatching = (detector) => {
    using channel = new Channel({ name: "fan", fields: FIELDS, detector });
    const first = {};
    for (const sample of noise(1, [4000])) {
      channel.update(sample);
      for (const view of channel.watching) first[view] ??= channel.samples;
    }
    return first;
  };
  const { step, level, vibration, spectrum } = firstWatching();
  within(step, 80, 100);
  within(level, 140, 160);
  within(vibration, 270, 350);
  within(spectrum, 1600, 2000);
  within(firstWatching({ views: ["level"], bandwidth: 1 }).level, 35, 55);
  deepStrictEqual(firstWatching({ threshold: { rule: "fixed", value: 1000 } }), {});
});

Deno.test("a tone that goes from 25 to 35 Hz is found once, and named", () => {
  for (let seed = 1; seed <= 5; seed++) {
    const before = 8000 + 333 * seed;
    const samples = tone(seed, before + 12_000, (at) => at < before ? 25 : 35);
    const alarms = alarmsOf(samples, { ...ONE, rateHz: 200, detector: { seed } });
    deepStrictEqual(alarms.map(({ summary }) => summary), ["Pitch rose on x, from about 25 to 35 Hz"]);
    within(alarms[0].sample - before, 1, 3000);
    near(alarms[0].changeSample, before, 200);
    near(alarms[0].pitch.after, 35, 0.5);
  }
});

Deno.test("without a rate, a pitch is in Hz by the samples' times, or else in cycles a sample", () => {
  const samples = tone(1, 12_000, (at) => at < 8000 ? 60 : 20);
  using channel = new Channel({ name: "fan", ...ONE });
  const [timed] = samples.flatMap((sample, at) => channel.update(sample, 5 * at) ?? []);
  strictEqual(timed.summary, "Pitch fell on x, from about 60 to 20 Hz");
  strictEqual(alarmsOf(samples, ONE)[0].summary, "Pitch fell on x, from about 0.3 to 0.1 cycles a sample");
});

Deno.test("a long glide, run-down or climb gives two alarms at most, and a step after it gives its own", () => {
  const share = (at) => Math.min(Math.max((at - 5000) / 12_000, 0), 1);
  const alarmsIn = (samples) => alarmsOf(samples, ONE);
  within(alarmsIn(tone(1, 25_000, (at) => 15 + 70 * share(at))).length, 1, 2);
  strictEqual(alarmsIn(series(1, 25_000, (at, normal) => normal + 60 * share(at))).length, 1);
  for (let seed = 1; seed <= 5; seed++) {
    // The rotor's slow wobble shows as changes of level.
    const runDown = (at, normal) =>
      0.02 ** share(at) * (normal + 3 * Math.sin(at / 200) * Math.sin(Math.PI * share(at)));
    const alarms = alarmsIn(series(seed, 21_000, (at, normal) => runDown(at, normal) + (at < 20_000 ? 0 : 0.1)));
    within(alarms.length, 2, 3);
    match(alarms.at(-2).summary, /^Vibration fell/);
    near(alarms.at(-1).changeSample, 20_000, 50);
  }
});

Deno.test("two steps the same way, or there and back, are two alarms", () => {
  for (const [second, third] of [[[1, 3], [1, 6]], [[0.25], [0.06]], [[4], [1]]]) {
    const alarms = alarmsOf(noise(1, [4000], [1000, ...second], [2000, ...third]));
    deepStrictEqual(alarms.map(({ changeSample }) => Math.round(changeSample / 1000)), [4, 5]);
  }
});

Deno.test("a last digit that starts or stops flickering is no alarm, but a move of several digits is", () => {
  for (const flicker of [(random) => +(random.uniform() < 0.1), (random) => Math.round(0.5 * random.normal())]) {
    const digits = (at, random) => (Math.floor(at / 5000) % 2 ? flicker(random) : 0) + (at < 22_000 ? 0 : 3);
    const samples = series(1, 23_000, (at, _, random) => 0.0039 * digits(at, random));
    for (const others of [[], [1, 1]]) {
      const random = new Random(2);
      const rows = samples.map((sample) => [...sample, ...others.map(() => random.normal())]);
      const alarms = alarmsOf(rows, { fields: FIELDS.slice(0, rows[0].length) });
      deepStrictEqual(alarms.map(({ changeSample }) => Math.round(changeSample / 100)), [220]);
    }
  }
});

Deno.test("a switch that reads 0 or 1 is no flickering digit", () => {
  strictEqual(alarmsOf(series(1, 10_000, (at) => Math.floor(at / 1000) % 2), ONE).length, 9);
});

Deno.test("each kernel finds a change, and restores only its own snapshot", () => {
  const statistics = ["gaussian", "laplace", "matern32"].map((kernel) => {
    const alarms = alarmsOf(noise(1, [3000], [2000, 1, 4]), { detector: { kernel } });
    strictEqual(alarms.length, 1);
    return alarms[0].statistic;
  });
  strictEqual(new Set(statistics).size, 3);
  using channel = new Channel({ name: "fan", fields: FIELDS, detector: { kernel: "laplace" } });
  throws(() => Channel.restore({ name: "fan", fields: FIELDS }, channel.snapshot()), /kernel is laplace, not gaussian/);
});

Deno.test("a snapshot carries on with the step and spectrum views added or taken away", () => {
  const options = (views) => ({ name: "fan", fields: FIELDS, detector: { views } });
  for (const [from, to] of [[undefined, ["level", "vibration"]], [["level", "vibration"], undefined]]) {
    using first = new Channel(options(from));
    noise(1, [3000]).forEach((sample) => first.update(sample));
    using second = Channel.restore(options(to), first.snapshot());
    deepStrictEqual(second.watching, ["level", "vibration"]);
    deepStrictEqual(second.readings().map(({ view }) => view), to ?? ["level", "vibration", "step", "spectrum"]);
  }
});

// Never make these again: they stand for what users have stored. Each is of noise(1, [3000]) at the defaults.
for (const [version, watching] of [[1, ["level", "vibration"]], [2, ["level", "vibration", "step", "spectrum"]]]) {
  Deno.test(`a snapshot of version ${version} carries on`, () => {
    const bytes = Deno.readFileSync(inProject(`tests/storage/samples/snapshot_${version}.f64`));
    using channel = Channel.restore({ name: "fan", fields: FIELDS }, new Float64Array(bytes.buffer));
    deepStrictEqual([channel.samples, channel.watching], [3000, watching]);
    const alarms = noise(2, [2000, 2], [60, 2, 50]).flatMap((sample) => channel.update(sample) ?? []);
    deepStrictEqual(alarms.map(({ view, changeSample }) => [view, Math.round(changeSample / 500)]), [
      ["vibration", 6],
      ["step", 10],
    ]);
  });
}
