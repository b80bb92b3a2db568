import { deepStrictEqual, strictEqual, throws } from "node:assert/strict";
import { HOUR, learntPump, RUNNING, shaking, STILL } from "./rig.ts";

const ROUGH = shaking(0.25, 37);
const faultyPump = (options) => learntPump(options).run(120, ROUGH);

Deno.test("accept makes it a mode, for good, and other faults are still found", () => {
  const rig = faultyPump().command("accept", { name: "Boost" });
  deepStrictEqual([rig.events[1].reason, rig.monitor.mode, rig.monitor.condition], ["accepted", "Boost", "normal"]);
  rig.restart().cycle(2, [60, STILL], [120, RUNNING], [200, ROUGH]);
  deepStrictEqual([rig.events.length, rig.stays.slice(-3).map(([name]) => name)], [2, ["idle", "running", "Boost"]]);
  deepStrictEqual([rig.run(120, shaking(0.6, 37)).story[2], rig.events[2].mode], ["opened unfamiliar", "Boost"]);
});

Deno.test("a tilt or a shock can be accepted too", () => {
  const tilted = shaking(0.1, 24, { tiltDegrees: 20 });
  const rig = learntPump().run(120, tilted).command("accept");
  rig.cycle(2, [120, shaking(0, 0, { tiltDegrees: 20 })], [120, tilted]);
  const bang = () => rig.run(0.02, () => [4, 0, 1]).run(30, tilted);
  bang().command("accept");
  deepStrictEqual(bang().story, ["opened unfamiliar", "closed unfamiliar", "opened shock", "closed shock"]);
});

Deno.test("close takes it as repaired, and the same behaviour opens a new incident", () => {
  const rig = faultyPump().command("close").run(200, RUNNING);
  deepStrictEqual([rig.events[1].reason, rig.monitor.condition], ["repaired", "normal"]);
  deepStrictEqual(rig.run(120, ROUGH).story, ["opened unfamiliar", "closed unfamiliar", "opened unfamiliar"]);
  strictEqual(new Set(rig.events.map(({ incident }) => incident)).size, 2);
});

Deno.test("a command with an incident's id leaves the others alone, and acknowledging twice says it once", () => {
  const rig = faultyPump({ bounds: [{ measure: "rms", above: 0.15 }] });
  const { incident } = rig.events[0];
  rig.command("acknowledge", { incident }).command("acknowledge", { incident });
  deepStrictEqual(rig.monitor.state().incidents.map(({ status }) => status), ["acknowledged", "open"]);
  deepStrictEqual(rig.story, ["opened bound", "opened unfamiliar", "acknowledged bound"]);
});

Deno.test("mute ends by itself or at 0, and incidents still open", () => {
  const rig = learntPump().command("mute", { hours: 2 });
  const until = rig.time + 2000 * HOUR;
  const mutedAt = (time) => rig.monitor.state(time).mutedUntil;
  deepStrictEqual([mutedAt(until - 1), mutedAt(until)], [new Date(until).toISOString(), null]);
  deepStrictEqual(rig.restart().run(120, ROUGH).story, ["opened unfamiliar"]);
  rig.command("mute", { hours: 0 });
  strictEqual(mutedAt(rig.time), null);
});

Deno.test("a renamed mode keeps its name and its bounds, and relearn starts over", () => {
  const rig = learntPump({ bounds: [{ mode: "running", longerThanSeconds: 100 }] });
  rig.command("rename", { mode: "running", name: "pumping" }).restart().run(110, RUNNING);
  deepStrictEqual([rig.modeNames, rig.story], [["idle", "pumping"], ["opened bound"]]);

  const other = faultyPump().command("relearn");
  deepStrictEqual([other.events[1].reason, other.monitor.condition, other.modeNames], ["relearn", "learning", []]);
  deepStrictEqual([other.cycle(6, [60, ROUGH], [60, STILL]).monitor.condition, other.events.length], ["normal", 2]);
});

Deno.test("a bad command says why, and changes nothing", () => {
  const rig = faultyPump({ bounds: [{ measure: "rms", above: 0.15 }] });
  const before = rig.monitor.snapshot();
  for (
    const [action, more, reason, message] of [
      ["explode", {}, "invalid", /"action" must be one of acknowledge, /],
      ["__proto__", {}, "invalid", /"action" must be one of/],
      ["mute", {}, "invalid", /mute needs "hours"/],
      ["mute", { hours: "2" }, "invalid", /"hours" must be a number/],
      ["close", { hours: 2 }, "invalid", /close takes no "hours"/],
      ["accept", { name: "a\nb" }, "invalid", /control character/],
      ["close", { incident: "other" }, "unknown", /has no open incident "other"/],
      ["close", { channel: "fan" }, "unknown", /another channel/],
      ["rename", { mode: "spin", name: "a" }, "unknown", /no mode "spin". It has "running", "idle"/],
      ["rename", { mode: "running", name: "idle" }, "conflict", /already named "idle"/],
      ["accept", { name: "idle" }, "conflict", /already named "idle"/],
      ["accept", { incident: rig.events[0].incident }, "conflict", /A bound or a silence cannot become a mode/],
    ]
  ) throws(() => rig.command(action, more), { name: "CommandError", reason, message });
  strictEqual(rig.monitor.snapshot(), before);
});
