import { deepStrictEqual, ok, strictEqual, throws } from "node:assert/strict";
import * as fc from "fast-check";
import { Channel } from "../../mod.ts";
import { noise } from "../../scripts/harness/signals.ts";
import { alarmsOf, FIELDS } from "../support/agent.ts";
import { near } from "../support/assertions.ts";

const OPTIONS = { name: "fan", fields: FIELDS };
const TOUR = noise(1, [1500], [1500, 2.2], [1000, 2.2, 9], [800, 0]);

Deno.test("an alarm's times are those of its samples, and null without any", () => {
  const start = Date.parse("2026-03-04T08:00:00Z");
  using channel = new Channel(OPTIONS);
  const [alarm] = TOUR.flatMap((sample, at) => channel.update(sample, start + 5 * at) ?? []);
  strictEqual(Date.parse(alarm.detectedAt), start + 5 * (alarm.sample - 1));
  strictEqual(Date.parse(alarm.changedAt), start + 5 * alarm.changeSample);
  deepStrictEqual(alarmsOf(TOUR)[0], { ...alarm, detectedAt: null, changedAt: null });
});

Deno.test("a clock that runs backwards never puts a change after its alarm", () => {
  using channel = new Channel(OPTIONS);
  const [alarm] = TOUR.flatMap((sample, at) => channel.update(sample, 1e12 - at) ?? []);
  ok(alarm.changedAt <= alarm.detectedAt);
});

Deno.test("a snapshot at any sample carries on exactly as an unbroken run", () => {
  const expected = alarmsOf(TOUR);
  strictEqual(expected.length, 3);
  const edges = [0, 50, 100, expected[0].sample - 1, expected[0].sample, expected[0].sample + 50];
  fc.assert(
    fc.property(fc.nat(TOUR.length), (cut) => {
      using first = new Channel(OPTIONS);
      const early = TOUR.slice(0, cut).flatMap((sample) => first.update(sample) ?? []);
      using second = Channel.restore(OPTIONS, first.snapshot());
      deepStrictEqual([...early, ...TOUR.slice(cut).flatMap((sample) => second.update(sample) ?? [])], expected);
    }),
    { seed: 1, numRuns: 30, examples: edges.map((cut) => [cut]) },
  );
});

Deno.test("looking at a channel does not change its alarms", () => {
  using channel = new Channel(OPTIONS);
  const alarms = TOUR.flatMap((sample) => {
    ok(channel.readings().every(({ nearness }) => nearness <= 1));
    return channel.update(sample) ?? [];
  });
  deepStrictEqual(alarms, alarmsOf(TOUR));
});

Deno.test("a wild reading long ago does not spoil an alarm's figures", () => {
  const [alarm] = alarmsOf(noise(1, [40_000], [1000, 4]).with(500, [1e300, 0, 0]));
  near(alarm.fields.x.before.rms, 1, 0.1);
  near(alarm.fields.x.after.rms, 4, 0.6);
});

Deno.test("whatever finite numbers come, an alarm holds only finite numbers", () => {
  const extreme = fc.constantFrom(0, 5e-324, 1e-200, 1, 1e99, Number.MAX_VALUE, -Number.MAX_VALUE);
  let alarms = 0;
  fc.assert(
    fc.property(
      fc.array(fc.array(extreme, { minLength: 1, maxLength: 3 }), { minLength: 2, maxLength: 4 }),
      (stretches) => {
        const samples = stretches.flatMap((values) =>
          Array.from({ length: 500 }, (_, at) => [values[at % values.length]])
        );
        for (const { detectedAt: _, changedAt: __, ...alarm } of alarmsOf(samples, { fields: ["x"] })) {
          ok(!/null|NaN|Infinity|undefined/.test(JSON.stringify(alarm)), JSON.stringify(alarm));
          alarms++;
        }
      },
    ),
    { seed: 1, numRuns: 100 },
  );
  ok(alarms > 50);
});

Deno.test("a bad sample is refused and leaves the channel as it was", () => {
  using channel = new Channel(OPTIONS);
  TOUR.slice(0, 300).forEach((sample) => channel.update(sample));
  const before = channel.snapshot();
  throws(() => channel.update([1, 2]), /3 values, got 2/);
  throws(() => channel.update([1, 2, NaN]), /value 2 must be a finite number/);
  deepStrictEqual(channel.snapshot(), before);
});

Deno.test("a field may be named __proto__", () => {
  const [alarm] = alarmsOf(TOUR, { fields: ["__proto__", "y", "z"] });
  deepStrictEqual(Object.keys(JSON.parse(JSON.stringify(alarm)).fields), ["__proto__", "y", "z"]);
});
