import { deepStrictEqual, match, strictEqual, throws } from "node:assert/strict";
import { near, within } from "../support/assertions.ts";
import { HOUR, learntPump, MINUTE, reading, Rig, RUNNING, shaking, START, STILL } from "./rig.ts";

const exactly = (...values) => () => values;
const secondsOf = (time) => (Date.parse(time) - START) / 1000;

Deno.test("a bound holds from the very first sample, and one that is hovered about opens once", () => {
  const rig = new Rig(1, { fields: ["v_rms", "temp"], bounds: [{ field: "v_rms", above: 4.5 }] });
  const [{ summary, sample, value, limit }] = rig.run(1, exactly(4.501, 60)).events;
  deepStrictEqual([summary, sample, value, limit], ["v_rms is 4.501, above its bound of 4.5", 1, 4.501, 4.5]);
  rig.cycle(50, [5, exactly(4.3, 60)], [1, exactly(4.6, 60)]);
  deepStrictEqual(rig.story, ["opened bound"]);
  deepStrictEqual(rig.run(10, exactly(4, 60)).story, ["opened bound", "closed bound"]);
  deepStrictEqual([rig.events[1].reason, rig.monitor.condition], ["ended", "learning"]);
});

Deno.test("a measure that stays just inside closes after ten minutes, and a sensor that sends on change sooner", () => {
  const opened = () => new Rig(1, { fields: ["bar"], modes: false, bounds: [{ below: 2 }] }).run(1, exactly(1));
  strictEqual(opened().run(9 * MINUTE, exactly(2.1)).story.length, 1);
  strictEqual(opened().run(11 * MINUTE, exactly(2.1)).story[1], "closed bound");
  strictEqual(opened().run(1, exactly(3)).pause(30).story[1], "closed bound");
  strictEqual(opened().pause(HOUR).story.length, 1);
});

Deno.test("forSeconds lets a short excess pass, on any field", () => {
  const rig = new Rig(1, { fields: ["a", "b"], bounds: [{ above: 10, forSeconds: 60 }] });
  deepStrictEqual(rig.cycle(3, [55, exactly(0, 20)], [5, exactly(0, 0)]).story, []);
  const [{ field, changedAt, detectedAt }] = rig.run(70, exactly(0, 20)).events;
  deepStrictEqual([field, secondsOf(changedAt), secondsOf(detectedAt)], ["b", 180, 240]);
});

Deno.test("a waveform's value, RMS and peak each open one incident while it shakes, and close when it stops", () => {
  for (const [measure, above] of [["value", 0.3], ["rms", 0.2], ["peak", 0.4]]) {
    const rig = new Rig(100, { bounds: [{ field: "x", measure, above }] }).run(30, RUNNING);
    deepStrictEqual(rig.run(30, shaking(0.33)).story.filter((line) => !line.startsWith("worsened")), ["opened bound"]);
    deepStrictEqual([rig.run(12, STILL).story.at(-1), rig.events[0].measure], ["closed bound", measure]);
  }
});

Deno.test("velocity is in mm/s, whatever the unit, and whether the rate is given or measured", () => {
  const peakInG = 7 * Math.SQRT2 * 2 * Math.PI * 49 / 9806.65;
  for (const [unit, g] of [["g", 1], ["mg", 1000], ["m/s2", 9.80665], [16_384, 16_384]]) {
    for (const rateHz of [800, undefined]) {
      const rig = new Rig(800, { rateHz, unit, bounds: [{ measure: "velocity", above: 4.5 }] });
      const [{ value, summary }] =
        rig.run(8, (seconds) => [0, g * peakInG * Math.sin(2 * Math.PI * 49 * seconds), g]).events;
      near(value, 7, 0.35);
      match(summary, /^The velocity on y is [\d.]+ mm\/s, above its bound of 4.5 mm\/s$/);
    }
  }
});

Deno.test("a mode that lasts too long, or stays away too long, is an incident until that ends", () => {
  const bounds = [{ mode: "running", longerThanSeconds: 100 }, { mode: "running", absentForSeconds: 200 }];
  const rig = learntPump({ bounds }).run(150, RUNNING).run(250, STILL).run(30, RUNNING);
  deepStrictEqual(rig.story, ["opened bound", "closed bound", "opened bound", "closed bound"]);
  [580, 630, 830, 880].forEach((seconds, at) => near(secondsOf(rig.events[at].detectedAt), seconds + 2, 3));
  match(rig.events[0].summary, /^Mode "running" has lasted more than its bound/);
  match(rig.events[2].summary, /^Mode "running" has not been seen for more than its bound/);
});

Deno.test("a bound on a mode holds during learning, and its time goes on through a restart", () => {
  const rig = new Rig(1, { fields: ["watts"], bounds: [{ mode: "running", longerThanSeconds: 600 }] });
  rig.run(HOUR, reading(0)).run(400, reading(500)).restart();
  deepStrictEqual([rig.story, rig.run(250, reading(500)).story], [[], ["opened bound"]]);
});

Deno.test("an incident closes when its bound is taken out of the options", () => {
  const rig = new Rig(1, { fields: ["a"], bounds: [{ above: 1 }, { below: -1 }] }).run(1, exactly(2));
  strictEqual(rig.restart({ bounds: [{ above: 1 }] }).run(1, exactly(2)).events.length, 1);
  strictEqual(rig.restart({ bounds: [] }).run(1, exactly(2)).events[1].reason, "removed");
});

Deno.test("a bound that cannot work is refused, or warned of once that shows", () => {
  const velocity = [{ measure: "velocity", above: 4.5 }];
  throws(() => new Rig(100, { bounds: velocity }), /needs the channel's "unit"/);
  throws(() => new Rig(10, { bounds: velocity, unit: "g", rateHz: 10 }), /"rateHz" of at least 40/);
  const warningOf = (rig) => rig.monitor.state().warnings.join();
  match(warningOf(new Rig(10, { bounds: velocity, unit: "g" }).run(20, STILL)), /not checked: it needs 40 .* not 10/);
  match(warningOf(new Rig(1, { bounds: [{ measure: "rms", above: 1 }] }).run(9, STILL)), /use the measure "value"/);
  const misspelt = learntPump({ bounds: [{ mode: "runing", longerThanSeconds: 10 }] });
  match(warningOf(misspelt), /the mode "runing", but the modes are "running", "idle"/);
  strictEqual(warningOf(learntPump({ bounds: velocity, unit: "g" })), "");
});

Deno.test("noise about a limit does not make a bound flap, nor keep it from opening", () => {
  const about = (level, deviation) => (_, noise) => [level + deviation * noise()];
  const rig = (hertz, more) => new Rig(hertz, { fields: ["v"], modes: false, bounds: [{ above: 4.5, ...more }] });
  const openings = ({ story }) => story.filter((line) => line === "opened bound").length;
  strictEqual(openings(rig(1).run(2 * HOUR, about(4.4, 0.45))), 1);
  within(openings(rig(1 / MINUTE).run(48 * HOUR, about(4.4, 0.45))), 1, 6);
  within(secondsOf(rig(1, { forSeconds: 600 }).run(HOUR, about(5, 0.2)).events[0].detectedAt), 600, 1200);
});

Deno.test("a reading that is not followed by another goes on counting towards forSeconds", () => {
  const rig = new Rig(1, { fields: ["watts"], bounds: [{ above: 1000, forSeconds: 60 }] }).run(1, exactly(1500));
  deepStrictEqual([rig.pause(59).story, rig.pause(61).story], [[], ["opened bound"]]);
});

Deno.test("a bound on a mode says when it has to wait, and bursts that are too short say so", () => {
  const bounds = [{ mode: "running", longerThanSeconds: 600 }];
  deepStrictEqual(new Rig(1, { fields: ["watts"], bounds }).run(700, reading(800)).story, ["opened bound"]);
  const unsure = new Rig(1, { fields: ["watts"], bounds }).run(700, reading(3));
  deepStrictEqual([unsure.story, /waits until the machine starts/.test(unsure.monitor.warnings)], [[], true]);
  const bursts = new Rig(400, { rateHz: 400, bounds: [{ measure: "rms", above: 1 }] });
  for (let burst = 0; burst < 3; burst++) bursts.run(0.05, RUNNING).pause(MINUTE);
  match(bursts.monitor.warnings.join(), /bursts are too short/);
});
