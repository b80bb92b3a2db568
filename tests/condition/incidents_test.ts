import { deepStrictEqual, match, ok, strictEqual, throws } from "node:assert/strict";
import { ConditionMonitor } from "../../mod.ts";
import { near, within } from "../support/assertions.ts";
import { DAY, HOUR, learntPump, MINUTE, reading, Rig, RUNNING, shaking, START, STILL } from "./rig.ts";

const knock = (size) => () => [size, 0, 1];

Deno.test("a fault opens one incident through any number of stops, and says what it is", () => {
  const rig = learntPump().cycle(6, [90, shaking(0.21)], [60, STILL]);
  deepStrictEqual([rig.story, rig.monitor.condition], [["opened unfamiliar"], "incident"]);
  const [{ summary, field, mode, ratio, fromHz, toHz, changedAt, detectedAt, incident }] = rig.events;
  match(summary, /^Vibration on x is 2\.1 times its usual level when running, mostly at \d+ to \d+ Hz$/);
  deepStrictEqual([field, mode, ratio, fromHz < 24 && toHz > 24], ["x", "running", 2.1, true]);
  within((Date.parse(changedAt) - START) / 1000, 420, 500);
  within((Date.parse(detectedAt) - START) / 1000, 480, 570);
  deepStrictEqual(rig.monitor.state().incidents.map((open) => [open.incident, open.status]), [[incident, "open"]]);
});

Deno.test("a clear worsening is told on the same incident, and undoes an acknowledgement", () => {
  const rig = learntPump().run(120, shaking(0.2)).command("acknowledge").run(120, shaking(0.23));
  strictEqual(rig.monitor.state().incidents[0].status, "acknowledged");
  rig.run(120, shaking(0.45));
  deepStrictEqual(rig.events.map(({ event, status }) => `${event} ${status}`), [
    "opened open",
    "acknowledged acknowledged",
    "worsened open",
  ]);
  deepStrictEqual([new Set(rig.events.map(({ incident }) => incident)).size, rig.events[2].ratio], [1, 4.5]);
  strictEqual(new Set(rig.events.map(({ id }) => id)).size, 3);
});

Deno.test("a change of pitch, a quieter run, new knocking and a tilt are each found and named", () => {
  const knocking = (seconds, noise) => {
    const [x, y, z] = RUNNING(seconds, noise);
    return [x, y, z + (Math.round(100 * seconds) % 200 === 0 ? 0.3 : 0)];
  };
  for (
    const [signal, pattern] of [
      [shaking(0.1, 36), /changed in pattern: at 3\d to \d\d Hz it is [\d.]+ times/],
      [shaking(0.05), /is 0\.5 times its usual level when running/],
      [knocking, /^Vibration on z has sharp knocks/],
      [shaking(0.1, 24, { tiltDegrees: 8 }), /^The sensor has tilted by 8 degrees/],
    ]
  ) {
    const { story, events } = learntPump().run(150, signal);
    deepStrictEqual(story, ["opened unfamiliar"], String(pattern));
    match(events[0].summary, pattern);
  }
});

Deno.test("a few percent in level and speed, and a degree of drift, are no incident", () => {
  const rig = learntPump();
  for (const [gain, speed] of [[1.1, 1.02], [0.9, 0.98], [1.15, 1]]) {
    rig.cycle(2, [120, shaking(0.1 * gain, 24 * speed, { tiltDegrees: 1 })], [60, STILL]);
  }
  deepStrictEqual(rig.story, []);
});

/** A start with an inrush, and a run-up and a run-down of some seconds, through a resonance of some strength. */
function workingCycle(upSeconds, downSeconds, resonance) {
  const atSpeed = (share, seconds, noise) =>
    shaking(0.1 * share + resonance * Math.exp(-(((share - 0.6) / 0.1) ** 2)), 24 * share)(seconds / 2, noise);
  const up = (_, noise, since) => atSpeed(since / upSeconds, since, noise);
  const down = (_, noise, since) => atSpeed(1 - since / downSeconds, since, noise);
  return [[0.3, shaking(0.8)], [upSeconds, up], [45, RUNNING], [downSeconds, down], [30, STILL]];
}

Deno.test("a slow run-up and run-down are no incident, and no modes of their own", () => {
  const learning = () => new Rig(100, { rateHz: 100, modes: { learnHours: 0.2 } });
  const rig = learning().cycle(6, ...workingCycle(15, 40, 0));
  rig.stays = [];
  rig.cycle(6, ...workingCycle(15, 40, 0));
  deepStrictEqual([rig.story, rig.modeNames, rig.stays.length], [[], ["idle", "running"], 1 + 2 * 6]);
  deepStrictEqual(learning().cycle(12, ...workingCycle(30, 60, 0.25)).story, []);
});

Deno.test("an inrush and a quick run through a resonance are no incident, though neither was learnt", () => {
  deepStrictEqual(learntPump().cycle(12, ...workingCycle(3, 20, 0.25)).story, []);

  const plug = new Rig(1, { fields: ["watts"], modes: { learnHours: 1 } });
  plug.cycle(6, [300, reading(90)], [300, reading(1)]);
  deepStrictEqual(plug.cycle(20, [2, reading(1200)], [300, reading(90)], [300, reading(1)]).story, []);
});

Deno.test("behaviour that never settles is judged in the end", () => {
  const surging = (seconds, noise) => shaking(0.03 * 2 ** Math.sin(seconds / 6), 40)(seconds, noise);
  deepStrictEqual(learntPump().run(10 * MINUTE, surging).story.slice(0, 1), ["opened unfamiliar"]);
});

Deno.test("wear of 2% a day is found, on a machine that stops every hour", () => {
  const worn = (seconds) => 1.02 ** (seconds / DAY);
  const rig = new Rig(1 / MINUTE, { fields: ["v_rms"] });
  rig.cycle(30 * 24, [40 * MINUTE, (seconds, noise) => reading(worn(seconds))(0, noise)], [20 * MINUTE, reading(0.02)]);
  deepStrictEqual(rig.story, ["opened unfamiliar"]);
  within(rig.events[0].ratio, 1.3, 1.6);

  // The same in a waveform, with a day in each cycle.
  const pump = learntPump();
  for (let day = 0; day < 30; day++) pump.run(40, shaking(0.1 * worn(day * DAY))).run(20, STILL);
  deepStrictEqual(pump.story, ["opened unfamiliar"]);
  within(pump.events[0].ratio, 1.2, 1.7);
});

Deno.test("a shock is an incident, and a mere knock is not", () => {
  const rig = learntPump().run(30, RUNNING).run(0.02, knock(0.5)).run(60, RUNNING);
  deepStrictEqual(rig.story, []);
  rig.cycle(3, [0.02, knock(3)], [30, RUNNING]);
  deepStrictEqual(rig.story, ["opened shock"]);
  match(rig.events[0].summary, /^A shock on x: a peak of [23][\d.]*, 1\d times the largest learnt$/);
});

Deno.test("a coarse sensor at rest whose last digit starts or stops flickering is no incident", () => {
  const flickering = (share) => (_, noise) => [0, 0, 1].map((g) => g + (noise() > share ? 0.0156 : 0));
  for (const [before, after] of [[9, 0], [0, 9], [2, 0]]) {
    const rig = new Rig(100, { modes: { learnHours: 0.05 } }).run(200, flickering(before));
    deepStrictEqual([rig.run(300, flickering(after)).story, rig.modeNames], [[], ["idle"]]);
  }
});

Deno.test("a machine that is merely off is not repaired, and one that runs well for a week is", () => {
  const rig = new Rig(1 / MINUTE, { fields: ["v_rms"] }).cycle(30, [HOUR, reading(1)], [HOUR, reading(0.02)]);
  rig.run(HOUR, reading(2)).run(10 * DAY, reading(0.02)).run(HOUR, reading(2));
  rig.cycle(6 * 12, [HOUR, reading(1)], [HOUR, reading(0.02)]);
  deepStrictEqual(rig.story, ["opened unfamiliar"]);
  rig.cycle(13, [HOUR, reading(1)], [HOUR, reading(0.02)]);
  deepStrictEqual([rig.story[1], rig.events[1].reason, rig.monitor.condition], [
    "closed unfamiliar",
    "ended",
    "normal",
  ]);
});

Deno.test("silence is one incident, in which mode and readings are unknown, and the next sample closes it", () => {
  const rig = learntPump();
  for (const seconds of [30, 60]) rig.events.push(...rig.monitor.silent(seconds, rig.time + 1000 * seconds));
  const { condition, mode, readings } = rig.restart().monitor.state();
  deepStrictEqual([condition, mode, readings], ["incident", null, {}]);
  deepStrictEqual(rig.pause(60).run(1, STILL).story, ["opened silent", "closed silent"]);
});

Deno.test("a restored monitor has the same state, and an open incident stays the only one", () => {
  const rig = learntPump().run(120, shaking(0.2));
  const { readings: _, ...before } = rig.monitor.state();
  const { readings: __, ...after } = rig.restart().monitor.state(rig.time);
  deepStrictEqual(after, before);
  deepStrictEqual(rig.cycle(2, [60, STILL], [120, shaking(0.2)]).story, ["opened unfamiliar"]);
});

Deno.test("learning goes on through restarts", () => {
  const rig = new Rig(100, { modes: { learnHours: 0.1 } });
  for (let round = 0; round < 2; round++) rig.run(60, RUNNING).restart().run(60, STILL).restart();
  near(rig.monitor.state().learning.progress, 2 / 3, 0.01);
  rig.cycle(3, [60, RUNNING], [60, STILL]);
  deepStrictEqual([rig.monitor.condition, rig.modeNames], ["normal", ["idle", "running"]]);
});

Deno.test("older modes and newer incidents, as a crash leaves them, give no second incident", () => {
  const rig = learntPump();
  const modes = rig.monitor.snapshot();
  rig.run(120, shaking(0.2));
  rig.monitor = ConditionMonitor.restore(rig.options, modes, rig.monitor.snapshot("incidents"));
  deepStrictEqual([rig.run(200, shaking(0.2)).story, rig.monitor.condition], [["opened unfamiliar"], "incident"]);
});

Deno.test("a bad sample, option or snapshot is refused, and the largest numbers break nothing", () => {
  const rig = learntPump();
  const before = rig.monitor.snapshot();
  for (const sample of [[1, 2], [NaN, 0, 0], [0, Infinity, 0]]) throws(() => rig.monitor.update(sample), RangeError);
  strictEqual(rig.monitor.snapshot(), before);
  throws(() => new Rig(1, { rateHz: 0 }), /rateHz must be a number above 0/);
  throws(() => ConditionMonitor.restore({ name: "pump", fields: ["x"] }, before), /it has 3 fields, not 1/);
  throws(() => ConditionMonitor.restore(rig.options, '{"version":9}'), /its version is 9/);
  rig.run(0.05, (_, noise) => [1e308 * Math.sign(noise()), -1e308, 5e-324]).run(60, STILL).restart().run(60, RUNNING);
  deepStrictEqual([rig.story, rig.monitor.mode], [["opened shock"], "running"]);
  ok(!/NaN|Infinity/.test(rig.events[0].summary));
});

Deno.test("a fault of another sort is told on an open incident, but a stop for the repair is not", () => {
  const steady = () => new Rig(100, { rateHz: 100, modes: { learnHours: 0.05 } }).run(200, RUNNING);
  const tilted = (amplitude) => shaking(amplitude, 24, { tiltDegrees: 20 });
  for (const [first, second] of [[tilted(0.1), tilted(0.3)], [STILL, shaking(0.4)]]) {
    const { story, events } = steady().run(150, first).run(150, second);
    deepStrictEqual([story, events[1].ratio > 2.5], [["opened unfamiliar", "worsened unfamiliar"], true]);
  }
  deepStrictEqual(steady().run(150, shaking(0.2)).run(150, STILL).story, ["opened unfamiliar"]);
});

Deno.test("a bang and the roughness that it leaves are one incident", () => {
  const { events } = learntPump().run(60, RUNNING).run(0.02, knock(8)).run(3, RUNNING).run(150, shaking(0.18));
  deepStrictEqual(events.map(({ event, kind, incident }) => [event, kind, incident]), [
    ["opened", "shock", events[0].incident],
    ["worsened", "unfamiliar", events[0].incident],
  ]);
});

Deno.test("neither a heater nor a glitch while learning hides a motor's fault", () => {
  for (const [seconds, loudest] of [[300, 2000], [4, 65_535]]) {
    const rig = new Rig(1, { fields: ["watts"], modes: { learnHours: 1 } });
    rig.run(600, reading(1)).run(seconds, reading(loudest)).cycle(5, [600, reading(150)], [600, reading(1)]);
    deepStrictEqual([rig.story, rig.run(600, reading(600)).story], [[], ["opened unfamiliar"]]);
  }
});

Deno.test("readings with no true zero, no scale or much scatter raise no incident as they wander", () => {
  for (
    const [field, before, after] of [
      ["temp", 45_000, 49_000],
      ["temp", 0.5, 9],
      ["leak", 0, 0.01],
    ]
  ) {
    const rig = new Rig(1, { fields: [field], modes: { learnSamples: 500 } });
    deepStrictEqual(rig.run(500, () => [before]).run(500, () => [after]).story, [], field);
  }
  const scattered = (_, noise) => [Math.exp(0.4 * noise())];
  deepStrictEqual(new Rig(1 / 900, { fields: ["v_rms"] }).run(200 * DAY, scattered).story, []);
});

Deno.test("frequencies are not given in Hz where the rate may be that of a backlog", () => {
  const rig = new Rig(50_000, { modes: { learnSamples: 30_000 } }).run(1, shaking(0.1, 12_000));
  const [{ summary, fromHz }] = rig.run(1, shaking(0.3, 12_000)).events;
  deepStrictEqual([/at 2\d to 2\d% of the sample rate$/.test(summary), fromHz], [true, undefined]);
});
