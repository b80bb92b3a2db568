import { deepStrictEqual, match, ok, strictEqual } from "node:assert/strict";
import * as fc from "fast-check";
import { isTopicText } from "../../src/common/topics.ts";
import { routerFor } from "./harness.ts";

Deno.test("each topic gets a channel, named by the template or else by the topic", () => {
  const { send, samples } = routerFor([{ name: "{2}-{1}", topic: "a/+/#" }, { topic: "$share/group/b/+" }]);
  ["a/1/x", "a/2/x/y", "a/1/x", "b/wash room", "b/", "c"].forEach((topic, at) => send(topic, at));
  deepStrictEqual(samples(), { "x-1": [[0], [2]], "x/y-2": [[1]], "b/wash room": [[3]], "b/": [[4]] });
});

Deno.test("two entries on one topic each take each message once, and equal payloads all count", () => {
  const { send, samples } = routerFor([{ name: "x", topic: "a/b", fields: ["x"] }, {
    name: "y",
    topic: "#",
    fields: ["y"],
  }]);
  for (let round = 0; round < 2; round++) send("a/b", { x: 1, y: 2 });
  deepStrictEqual(samples(), { x: [[1], [1]], y: [[2], [2]] });
});

Deno.test("sensors that ask for one name never share a channel", () => {
  const { send, taken } = routerFor([{ name: "{1}", topic: "+/+" }]);
  send("fan/a", 1);
  send("fan/b", 2);
  deepStrictEqual([...taken.values()], [[[1]], [[2]]]);
  match([...taken.keys()][1], /^fan~[\da-f]{8}$/);
});

Deno.test("a device's id makes one safe topic level, different for each id", () => {
  const ids = [
    "../",
    "..",
    ".",
    "+",
    "#",
    "\0",
    "%00",
    "__proto__",
    "a/b",
    "\ud800",
    "\ud801",
    "\uffff",
    "\n",
    "x".repeat(60_000),
    `${"x".repeat(60_000)}y`,
    `${"é".repeat(110)}😀😀😀😀😀😀`,
  ];
  fc.assert(
    fc.property(fc.uniqueArray(fc.string({ unit: "binary", minLength: 1 })), (devices) => {
      const { send, taken } = routerFor([{ name: "{device}", topic: "t", device: "id" }]);
      devices.forEach((id) => send("t", { id, value: 1 }));
      strictEqual(taken.size, devices.length);
      for (const name of taken.keys()) {
        ok(isTopicText(name) && /^[^/]{1,120}$/su.test(name) && !/^\.\.?$/.test(name), name);
      }
    }),
    { seed: 1, numRuns: 50, examples: [[ids]] },
  );
});

Deno.test("a name from a topic has no dots that climb, and is cut to length", () => {
  const { send, taken } = routerFor([{ name: "{1}", topic: "t/#" }]);
  send("t/../../etc", 1);
  send(`t/${"x/".repeat(30_000)}`, 1);
  const [climbing, long] = taken.keys();
  deepStrictEqual([climbing, long.length], ["%2E%2E/%2E%2E/etc", 120]);
});

Deno.test("past the limit, new sensors are refused and old ones go on", () => {
  const { send, samples, reasons } = routerFor([{ topic: "+" }], { channels: 2 });
  [..."abca"].forEach((topic) => send(topic, 1));
  deepStrictEqual([samples(), reasons()], [{ a: [[1], [1]], b: [[1]] }, ["channel_limit"]]);
});

Deno.test("retained, unusable and Sparkplug messages open no channel", () => {
  const { send, taken, rejected, reasons } = routerFor([{ topic: "#" }]);
  send("a", 1, true);
  send("b", "{");
  send("spBv1.0/plant/DDATA/edge/fan", Uint8Array.of(8, 1));
  deepStrictEqual([taken.size, reasons()], [0, ["retained", "malformed", "unsupported"]]);
  match(rejected[2].detail, /Sparkplug B. Give its channel "format": "sparkplug"/);
});

Deno.test("a join pairs each device's axes, in any order, and a missing reading keeps them in step", () => {
  const { send, samples } = routerFor([{ name: "{1}", topics: { x: "+/x", y: "+/y" } }]);
  for (
    const [topic, value] of [["a/y", 2], ["b/x", 7], ["a/x", 1], ["a/x", "nan"], ["a/y", 4], ["a/x", 5], ["a/y", 6], [
      "b/y",
      8,
    ], ["b/y", 9]]
  ) send(topic, value);
  deepStrictEqual(samples(), { a: [[1, 2], [5, 6]], b: [[7, 8]] });
});

Deno.test("repeats are dropped by their key, for each device, and a key that comes round again is new", () => {
  const { send, samples } = routerFor([{ name: "{device}", topic: "t", device: "id", dedupe: "seq" }]);
  for (const [id, seq] of [["a", 1], ["a", "1"], ["b", 1], ["a", 2], ["a", 1]]) {
    send("t", { id, seq, value: Number(seq) });
  }
  for (let count = 0; count < 600; count++) send("t", { id: "c", seq: count % 256, value: 0 });
  deepStrictEqual([samples().a, samples().b, samples().c.length], [[[1], [2]], [[1]], 600]);
});

Deno.test("a batch under one key is dropped whole when it comes again, and not before", () => {
  const { send, samples } = routerFor([{ topic: "t", fields: ["v"], items: "data", dedupe: "seq" }]);
  for (const seq of [1, 1, 2, 1]) send("t", { seq, data: Array(200).fill(seq) });
  strictEqual(samples().t.length, 400);
});

Deno.test("device time may repeat or go backwards, and arrival time stands in for it", () => {
  const { send, times } = routerFor([{ topic: "t", time: "at", timeUnit: "s" }]);
  for (const at of [5, 5, 4, "?"]) send("t", { at, value: 1 });
  deepStrictEqual(times, [5000, 5000, 4000, 1e12]);
});

Deno.test("a batch in a join is counted, not paired wrongly", () => {
  const { send, samples, reasons } = routerFor([{ name: "j", topics: { x: "x", y: "y" } }]);
  for (const topic of "xy") send(topic, "1\n2\n3");
  deepStrictEqual([samples(), reasons()], [{}, ["wrong_length", "wrong_length"]]);
});
