import { deepStrictEqual, match, ok, strictEqual } from "node:assert/strict";
import { ConditionMonitor } from "../../mod.ts";
import { near, within } from "../support/assertions.ts";
import { DAY, HOUR, learntPump, MINUTE, reading, Rig, RUNNING, shaking, START, STILL } from "./rig.ts";

Deno.test("a pump's modes are idle and running, and each switch is placed to within two seconds", () => {
  const rig = learntPump();
  rig.stays = [];
  rig.cycle(3, [60, RUNNING], [60, STILL]);
  deepStrictEqual(rig.modeNames, ["idle", "running"]);
  deepStrictEqual(rig.stays.slice(1).map(([name]) => name), Array(3).fill(["running", "idle"]).flat());
  rig.stays.slice(1).forEach(([, since], at) => near(since, 480 + 60 * at, 2));
  deepStrictEqual([rig.story, rig.monitor.condition], [[], "normal"]);
});

Deno.test("speeds are numbered as they appeared, and a machine that never stops has no idle", () => {
  const [slow, fast] = [shaking(0.1, 12), shaking(0.3, 41)];
  const rig = new Rig(100, { modes: { learnHours: 0.1 } }).cycle(4, [60, slow], [60, fast]);
  deepStrictEqual([rig.modeNames, rig.monitor.mode, rig.story], [["running", "running 2"], "running 2", []]);
  deepStrictEqual(new Rig(100).run(60, RUNNING).modeNames, ["running"]);
  deepStrictEqual(new Rig(100).run(60, STILL).modeNames, ["idle"]);
});

Deno.test("every run of 20 s at 10 Hz is reported, and a fault in such runs is found", () => {
  for (const seed of [1, 2, 3]) {
    const rig = new Rig(10, { modes: { learnHours: 1 } }, seed).cycle(20, [163, STILL], [20, shaking(0.1, 3.1)]);
    rig.run(60, STILL).stays = [];
    const from = rig.seconds;
    rig.cycle(20, [20, shaking(0.1, 3.1)], [163, STILL]);
    const runs = rig.stays.filter(([name]) => name === "running");
    deepStrictEqual([runs.length, rig.story], [20, []]);
    runs.forEach(([, since], at) => near(since, from + 183 * at, 4));
    deepStrictEqual(rig.cycle(20, [20, shaking(0.3, 3.1)], [163, STILL]).story, ["opened unfamiliar"]);
  }
});

Deno.test("with holdSeconds, a washer's pauses are not its end", () => {
  const wash = (rig) => rig.cycle(10, [90, reading(150)], [40, reading(2)]).run(30 * MINUTE, reading(2));
  const staysWith = (holdSeconds) => {
    const rig = wash(wash(new Rig(0.2, { fields: ["watts"], modes: { learnHours: 1, holdSeconds } })));
    rig.stays = [];
    return [rig.seconds, wash(rig).stays.slice(1)];
  };
  strictEqual(staysWith(0)[1].length, 20);
  const [from, stays] = staysWith(120);
  deepStrictEqual(stays, [["running", from], ["idle", from + 1260]]);
});

Deno.test("it tells a waveform from readings by itself, and a key overrules it", () => {
  const signalOf = (hertz, options) => new Rig(hertz, options).run(300 / hertz, RUNNING).monitor.state().signal;
  deepStrictEqual([10, 50_000, 1, 1 / HOUR].map((hertz) => signalOf(hertz)), [
    "waveform",
    "waveform",
    "readings",
    "readings",
  ]);
  strictEqual(signalOf(10, { fields: ["x_rms", "y_rms", "temperature"] }), "readings");
  strictEqual(signalOf(10, { modes: { signal: "readings" } }), "readings");
  strictEqual(signalOf(1, { modes: { signal: "waveform" } }), "waveform");
});

Deno.test("a channel that is learning says so and until when, and an outage does not count", () => {
  const rig = new Rig(1, { fields: ["watts"] }).run(6 * HOUR, reading(100));
  const { condition, learning } = rig.monitor.state();
  strictEqual(condition, "learning");
  near(learning.progress, 0.25, 0.002);
  near(Date.parse(learning.until), START + 1000 * DAY, 2000);
  rig.pause(2 * DAY).run(17 * HOUR, reading(100));
  strictEqual(rig.monitor.condition, "learning");
  deepStrictEqual(rig.run(HOUR + 2, reading(100)).monitor.state().learning, null);
});

Deno.test("hourly readings learn in a day, through a day and a night, and show a fault in hours", () => {
  const load = (times) => (seconds, noise) => {
    const daylight = Math.sin(2 * Math.PI * seconds / DAY);
    return [times * (daylight > 0 ? 2 : 0.05) * (1 + 0.03 * noise()), 3 + 6 * daylight - seconds / DAY / 10];
  };
  const rig = new Rig(1 / HOUR, { fields: ["v_rms", "temperature"] }).run(60 * DAY, load(1));
  deepStrictEqual([rig.modeNames, rig.story], [["idle", "running"], []]);
  deepStrictEqual(rig.run(5 * DAY, load(2)).story, ["opened unfamiliar"]);
  match(rig.events[0].summary, /^v_rms is [12](\.\d)? times its usual level when running/);
  within(Date.parse(rig.events[0].detectedAt) - START - 60_000 * DAY, 0, 6000 * HOUR);
});

Deno.test("bursts at 50 kHz, ten minutes apart, are a waveform with modes and faults", () => {
  const rig = new Rig(50_000, { rateHz: 50_000, modes: { learnHours: 4 } });
  const bursts = (count, signal) => {
    for (let burst = 0; burst < count; burst++) rig.run(0.05, signal).pause(10 * MINUTE);
  };
  for (let round = 0; round < 5; round++) for (const signal of [shaking(0.1, 4000), STILL]) bursts(5, signal);
  deepStrictEqual([rig.monitor.condition, rig.modeNames, rig.story], ["normal", ["idle", "running"], []]);
  bursts(8, shaking(0.25, 4000));
  deepStrictEqual(rig.story, ["opened unfamiliar"]);
  ok(rig.events[0].fromHz <= 4000 && rig.events[0].toHz >= 4000, rig.events[0].summary);
});

Deno.test("a change alarm is told the mode that it left", () => {
  const rig = learntPump();
  const changeSample = rig.monitor.samples;
  for (const seconds of [1, 9]) {
    const { samples: sample } = rig.run(seconds, RUNNING).monitor;
    strictEqual(rig.monitor.modeLeftBy({ changeSample, sample }), "idle");
  }
  strictEqual(rig.monitor.mode, "running");
});

Deno.test("however much a machine varies while it learns, what is kept has a limit", () => {
  const rig = new Rig(100, { rateHz: 100 });
  const vary = () => {
    for (let at = 0; at < 60; at++) rig.run(25, shaking(0.003 * 1.5 ** (at % 17), 3 + at * 7 % 45));
    return rig.monitor.snapshot().length;
  };
  const [early, late] = [vary(), vary()];
  ok(late < 1.1 * early && late < 40_000, `${early}, and then ${late}`);
  within(rig.modeNames.length, 4, 8);
});

Deno.test("the state has each field's recent mean, RMS and peak", () => {
  const { x, z } = new Rig(100).run(10, (seconds) => [2 * Math.sin(50 * Math.PI * seconds), 0, 1]).monitor.state()
    .readings;
  near(x.rms, Math.SQRT2, 0.001);
  deepStrictEqual([x.peak, z], [2, { mean: 1, rms: 0, peak: 0 }]);
});

Deno.test("runs of a reading or two add up to a mode, whose faults are found", () => {
  for (const [gapSeconds, runSeconds] of [[10, 20], [900, 900], [1, 3]]) {
    const rig = new Rig(1 / gapSeconds, { fields: ["watts"], modes: { learnSamples: 400 } });
    const runs = (times, watts) => rig.cycle(times, [30 * gapSeconds, reading(1)], [runSeconds, reading(watts)]);
    deepStrictEqual([runs(40, 800).modeNames, rig.story], [["idle", "running"], []]);
    deepStrictEqual(runs(40, 2400).story, ["opened unfamiliar"]);
  }
});

Deno.test("a machine at rest is idle, whatever its other fields say", () => {
  for (
    const [fields, off, on] of [
      [["current", "voltage"], [0.3, 231], [5, 229]],
      [["rms", "kurtosis", "crest"], [0.1, 3, 4], [2, 2, 3]],
      [["v_rms"], [0.4], [1.5]],
    ]
  ) {
    const rig = new Rig(1, { fields, bounds: [{ mode: "running", longerThanSeconds: 400 }] });
    rig.run(HOUR, () => off).cycle(3, [300, () => on], [HOUR, () => off]);
    deepStrictEqual([rig.monitor.mode, rig.modeNames, rig.story], ["idle", ["idle", "running"], []], fields.join());
  }
});

Deno.test("a short burst is enough for its mode", () => {
  const rig = new Rig(1600, { rateHz: 1600, modes: { learnHours: 4 } });
  const modeAfter = (signal) => rig.run(0.1, signal).pause(10 * MINUTE).monitor.mode;
  for (let burst = 0; burst < 36; burst++) modeAfter(burst % 12 < 6 ? STILL : RUNNING);
  deepStrictEqual([STILL, RUNNING, STILL].map(modeAfter), ["idle", "running", "idle"]);
});

Deno.test("a machine that stops for the first time is in no mode, until that is accepted", () => {
  const rig = new Rig(100, { modes: { learnHours: 0.05 } }).run(200, RUNNING).run(100, STILL);
  deepStrictEqual([rig.monitor.mode, rig.story], [null, ["opened unfamiliar"]]);
  match(rig.events[0].summary, /may have stopped$/);
  strictEqual(rig.command("accept").monitor.mode, "idle");
});

Deno.test("a standby of a few watts is never called running, so a first wash does not look like a stop", () => {
  const monitor = new ConditionMonitor({ name: "washer", fields: ["power"], rateHz: 0.1, modes: { holdSeconds: 180 } });
  const modes = Array.from({ length: 600 }, (_, at) => {
    monitor.update([at >= 200 && at < 400 ? 900 : 2 + at % 2 / 10], 10_000 * at);
    return monitor.mode;
  });
  deepStrictEqual(modes.filter((mode, at) => mode !== modes[at - 1]), [null, "idle", "running", "idle"]);
});
