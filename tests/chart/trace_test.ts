import { deepStrictEqual } from "node:assert/strict";
import { Channel } from "../../mod.ts";
import { Trace } from "../../src/chart/trace.ts";

Deno.test("a trace keeps its newest points, and halving keeps their extremes", () => {
  using channel = new Channel({ name: "fan", fields: ["x"] });
  const trace = new Trace(channel, 4);
  for (const value of [9, 9, 9, 1, 5, -2, 3]) {
    channel.update([value]);
    trace.add(Float64Array.of(value));
    trace.endPoint(0);
    trace.endPoint(0);
  }
  const shape = () => trace.points().map(({ sample, ranges }) => [sample, ...ranges[0]]);
  deepStrictEqual(shape(), [[4, 1, 1], [5, 5, 5], [6, -2, -2], [7, 3, 3]]);
  trace.halve();
  deepStrictEqual(shape(), [[5, 1, 5], [7, -2, 3]]);
});
