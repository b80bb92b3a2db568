import { deepStrictEqual, match, ok, strictEqual, throws } from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { matchTopic } from "../../src/common/topics.ts";
import { filtersOf, Rule } from "../../src/routing/rule.ts";
import { birthOf, byAlias, byName, encode, encodeRaw, floatArray, NOW, session } from "../support/sparkplug.ts";
import { routerFor } from "./harness.ts";

const PUMP = "plant/edge/pump";
const entry = (topic = "spBv1.0/plant/DDATA/edge/pump", rest = {}) => ({
  topic,
  format: "sparkplug",
  fields: ["x", "y"],
  ...rest,
});

/** A router that hears only what its subscriptions would bring. */
function plant(entries = [entry()], limits = {}) {
  const rig = routerFor(entries, limits);
  const hear = (type, ids, payload, retained) => {
    const topic = `spBv1.0/plant/${type}/${ids}`;
    const filters = rig.router.rules.flatMap(({ config }) => filtersOf(config));
    if (filters.some((filter) => matchTopic(filter, topic))) rig.send(topic, payload, retained);
  };
  const asked = () => {
    const nodes = [];
    rig.router.sparkplug.askForBirths(({ node }) => nodes.push(node) > 0);
    return nodes;
  };
  return {
    ...rig,
    hear,
    asked,
    pump: (type, payload, retained) => hear(type, "edge/pump", payload, retained),
    rows: () => rig.samples()[PUMP],
    isHolding: () => rig.router.sparkplug.isHolding({ rule: rig.router.rules[0], topic: entry().topic }),
  };
}

function bornPlant(...given) {
  const rig = plant(...given);
  rig.hear("NBIRTH", "edge", session(4));
  rig.pump("DBIRTH", birthOf({ x: 1, y: 2, other: 0 }));
  return rig;
}

for (
  const filter of [
    "plant/DDATA/edge/pump",
    "plant/+/edge/pump",
    "plant/#",
    "#",
    "+/DDATA/#",
    "+/+/+/+",
    "plant/+/edge/#",
  ]
) {
  Deno.test(`spBv1.0/${filter} follows a device from birth to death in one channel`, () => {
    const { hear, pump, send, samples, silenced, rejected } = bornPlant([entry(`spBv1.0/${filter}`)]);
    pump("DDATA", byAlias({ 1: 5 }));
    pump("DDATA", byAlias({ 3: 9 }));
    pump("DCMD", byAlias({ 1: 99 }));
    hear("NCMD", "edge", byName({ x: 99, y: 99 }));
    send("spBv1.0/STATE/scada", { online: true });
    pump("DDATA", byAlias({ 2: 6 }));
    pump("DDEATH", encode([]));
    pump("DBIRTH", birthOf({ y: 7, x: 8 }));
    pump("DDATA", byAlias({ 1: 0 }));
    hear("NDEATH", "edge", session(4));
    deepStrictEqual(samples(), { [PUMP]: [[1, 2], [5, 2], [5, 6], [8, 7], [8, 0]] });
    deepStrictEqual(silenced, [
      [PUMP, 'The edge node "edge" has lost the device "pump" (DDEATH)'],
      [PUMP, 'The edge node "edge" has gone offline (NDEATH)'],
    ]);
    deepStrictEqual(rejected.filter(({ reason }) => reason !== "no_match"), []);
  });
}

Deno.test("a node's own metrics make a channel, and each sender has its own aliases and death", () => {
  for (const filter of ["spBv1.0/plant/NDATA/edge", "spBv1.0/plant/+/edge", "spBv1.0/plant/NDATA/#", "spBv1.0/#"]) {
    const { hear, pump, samples, silenced } = plant([entry(filter)]);
    hear("NBIRTH", "edge", birthOf({ x: 1, y: 2 }));
    hear("NBIRTH", "other", birthOf({ y: 3, x: 4 }));
    hear("NDATA", "edge", byAlias({ 1: 5 }));
    hear("NDEATH", "other", "");
    pump("DDEATH", "");
    deepStrictEqual(samples()["plant/edge"], [[1, 2], [5, 2]]);
    ok(!silenced.some(([name]) => name === "plant/edge"));
    hear("NDEATH", "edge", "");
    strictEqual(silenced.at(-1)[0], "plant/edge");
  }
});

Deno.test("names take wildcards and the device, and devices may be ignored", () => {
  const { hear, samples } = bornPlant([
    entry("spBv1.0/+/DDATA/edge/+", { name: "{1}-{2}", ignoreDevices: ["fan"] }),
    entry("spBv1.0/#", { name: "y/{device}", fields: { level: "y" } }),
  ]);
  hear("DBIRTH", "edge/fan", birthOf({ x: 3, y: 4 }));
  deepStrictEqual(samples(), { "plant-pump": [[1, 2]], "y/pump": [[2]], "y/fan": [[4]] });
});

Deno.test("data takes its types from the birth, and the birth has the time at which it was sent", () => {
  const { pump, rows, times } = plant();
  const metric = (name, alias) => ({ name, alias, type: "Int16", value: 0, timestamp: NOW - 1e9 });
  pump("DBIRTH", encode([metric("x", 0), metric("y", 2 ** 40)]));
  pump("DDATA", encodeRaw([{ alias: 0, intValue: -3, timestamp: NOW + 7 }, { alias: 2 ** 40, intValue: 0xfffe }]));
  deepStrictEqual([rows(), times], [[[0, 0], [-3, -2]], [NOW, NOW + 7]]);
});

Deno.test("a null stands until the next value, and a historical value never does", () => {
  const { pump, rows, reasons, isHolding } = bornPlant();
  pump("DDATA", encode([{ alias: 1, value: 99, isHistorical: true }]));
  pump("DDATA", byAlias({ 2: 3 }));
  pump("DDATA", encode([{ alias: 1, value: null }]));
  pump("DDATA", byAlias({ 2: 4 }));
  strictEqual(isHolding(), false);
  pump("DDATA", encode([{ alias: 1, value: 5 }, { alias: 2, value: 99, isHistorical: true }]));
  deepStrictEqual(rows(), [[1, 2], [1, 3], [5, 4]]);
  deepStrictEqual(reasons(), ["historical", "missing_value", "missing_value", "historical"]);
});

Deno.test("a Template is updated by its alias and in part, and a null one has no members' values", () => {
  const { pump, rows } = plant([entry(undefined, { fields: ["M/x", "M/y"] })]);
  const members = (values) => ({
    metrics: Object.entries(values).map(([name, doubleValue]) => ({ name, doubleValue })),
  });
  pump("DBIRTH", encodeRaw([{ name: "M", alias: 1, datatype: 19, templateValue: members({ x: 1, y: 2 }) }]));
  pump("DDATA", encodeRaw([{ alias: 1, templateValue: members({ y: 3 }) }]));
  pump("DDATA", encodeRaw([{ alias: 1, isNull: true }]));
  pump("DDATA", encodeRaw([{ alias: 1, templateValue: members({ y: 4 }) }]));
  deepStrictEqual(rows(), [[1, 2], [1, 3]]);
});

Deno.test("arrays in messages of their own are paired, and each is used once", () => {
  const { pump, rows, reasons, isHolding } = plant();
  pump("DBIRTH", encodeRaw([floatArray("x", []), floatArray("y", [])]));
  for (const [name, first] of [["x", 1], ["y", 3], ["x", 0], ["x", 5], ["y", 7]]) {
    pump("DDATA", encodeRaw([floatArray(name, [first, first + 1])]));
  }
  deepStrictEqual([rows(), reasons(), isHolding()], [[[1, 3], [2, 4], [5, 7], [6, 8]], ["wrong_length"], false]);
});

Deno.test("until a birth it says what it waits for, and wishes for one only if allowed", () => {
  for (const requestRebirth of [false, true]) {
    const { pump, rows, rejected, asked } = plant([entry(undefined, { requestRebirth })]);
    pump("DDATA", byAlias({ 1: 5, 2: 6 }));
    strictEqual(rejected[0].reason, "awaiting_birth");
    match(rejected[0].detail, requestRebirth ? /alias 1.*judder asks/ : /alias 1.*"requestRebirth": true/);
    deepStrictEqual([rows(), asked(), asked()], [undefined, requestRebirth ? ["edge"] : [], []]);
    pump("DDATA", byAlias({ 1: 5 }));
    pump("DBIRTH", birthOf({ x: 1, y: 2 }));
    deepStrictEqual([rows(), asked()], [[[1, 2]], []]);
  }
});

Deno.test("names need no birth, once every field has been heard", () => {
  const { pump, rows, rejected, isHolding } = plant();
  pump("DDATA", byName({ x: 1 }));
  match(rejected[0].detail, /"y" has not been heard of, only "x"/);
  pump("DDATA", byName({ y: 2 }));
  deepStrictEqual([rows(), isHolding()], [[[1, 2]], false]);
});

Deno.test("a node's birth, or a birth that cannot be read, voids the old aliases", () => {
  for (const [type, ids, payload] of [["NBIRTH", "edge", session(5)], ["DBIRTH", "edge/pump", "\xff"]]) {
    const { hear, pump, rows, reasons } = bornPlant();
    hear(type, ids, payload);
    pump("DDATA", byAlias({ 1: 5, 2: 6 }));
    deepStrictEqual([rows(), reasons().at(-1)], [[[1, 2]], "awaiting_birth"]);
  }
});

Deno.test("an alias that a birth gives twice is not guessed at", () => {
  const { pump, rows, rejected } = plant();
  pump("DBIRTH", encode([{ name: "x", alias: 0, value: 1 }, { name: "y", alias: 0, value: 2 }]));
  pump("DDATA", byAlias({ 0: 5 }));
  deepStrictEqual(rows(), [[1, 2]]);
  match(rejected[0].detail, /alias 0, which its latest birth does not explain/);
});

Deno.test("a birth that lacks a field lists its metrics, and is no fault where a wildcard brought it", () => {
  const { rejected } = bornPlant([entry(undefined, { fields: ["X"] }), entry("spBv1.0/+/DDATA/#", { fields: ["X"] })]);
  deepStrictEqual(rejected.map(({ reason }) => reason), ["absent_field", "no_match"]);
  strictEqual(rejected[0].detail, 'its birth has no "X", only "x", "y", "other"');
});

Deno.test("the death of an earlier connection is no silence, unless a birth may have been missed", () => {
  const { hear, pump, rows, silenced, router, isHolding } = bornPlant();
  strictEqual(isHolding(), true);
  hear("NDEATH", "edge", session(3));
  strictEqual(isHolding(), false, "the ordinary wait covers a death under a wrong number");
  pump("DDATA", byAlias({ 1: 5 }));
  deepStrictEqual([rows().at(-1), silenced, isHolding()], [[5, 2], [], true]);
  router.sparkplug.doubt();
  strictEqual(isHolding(), false);
  hear("NDEATH", "edge", session(5));
  strictEqual(silenced.length, 1);
});

Deno.test("values do not outlive a death", () => {
  const { pump, rows, isHolding } = bornPlant();
  pump("DDEATH", encode([]));
  pump("DDATA", byAlias({ 1: 5 }));
  deepStrictEqual([rows(), isHolding()], [[[1, 2]], false]);
});

Deno.test("a retained birth lends its aliases alone, and no retained message is a sample or a death", () => {
  const { hear, pump, rows, silenced } = plant();
  pump("DBIRTH", birthOf({ x: 99, y: 99 }), true);
  hear("NBIRTH", "edge", session(1), true);
  pump("DDATA", byAlias({ 1: 99, 2: 99 }), true);
  pump("DDATA", byAlias({ 1: 1 }));
  pump("DDATA", byAlias({ 2: 2 }));
  hear("NDEATH", "edge", session(1), true);
  pump("DBIRTH", birthOf({ y: 3, x: 4 }));
  pump("DBIRTH", birthOf({ x: 99, y: 99 }), true);
  pump("DDATA", byAlias({ 1: 5 }));
  deepStrictEqual([rows(), silenced], [[[1, 2], [4, 3], [4, 5]], []]);
});

Deno.test("new rules keep the births of what they still take, and only of that", () => {
  const { router, pump, hear, samples, reasons } = plant([entry("spBv1.0/plant/DDATA/edge/+", { fields: ["z"] })]);
  for (const device of ["pump", "fan"]) hear("DBIRTH", `edge/${device}`, birthOf({ x: 1, y: 2 }));
  const limits = { payloadBytes: 1000, batchSamples: 10 };
  router.rules = [new Rule(entry(), 0, limits)];
  router.rules = [new Rule(entry("spBv1.0/#"), 0, limits)];
  pump("DDATA", byAlias({ 1: 5 }));
  hear("DDATA", "edge/fan", byAlias({ 1: 5 }));
  deepStrictEqual([samples(), reasons().at(-1)], [{ [PUMP]: [[5, 2]] }, "awaiting_birth"]);
});

Deno.test("endless nodes are forgotten, but not one that has a channel", () => {
  const { hear, pump, rows, reasons } = bornPlant([entry("spBv1.0/#")], { channels: 2 });
  const birth = birthOf({ z: 1 });
  for (let node = 0; node < 3000; node++) hear("NBIRTH", `n${node}`, birth);
  pump("DDATA", byAlias({ 1: 5 }));
  hear("NDATA", "n0", byAlias({ 1: 5 }));
  hear("NDATA", "n2999", byAlias({ 1: 5 }));
  deepStrictEqual([rows().at(-1), reasons().slice(-2)], [[5, 2], ["awaiting_birth", "no_match"]]);
});

Deno.test("a topic of the wrong form is named, and other formats carry on beside Sparkplug", () => {
  const { hear, send, samples, rejected } = plant([entry("spBv1.0/plant/#"), { topic: "#" }]);
  hear("DDATA", "edge", byName({ x: 1, y: 2 }));
  send("spBv1.0/elsewhere/NDATA/edge", byName({ x: 1 }));
  send("plain", "7");
  match(rejected[0].detail, /topic is not of the form/);
  match(rejected[1].detail, /"format": "sparkplug"/);
  deepStrictEqual(samples(), { plain: [[7]] });
});

Deno.test("a config that could give no sample is refused", () => {
  for (
    const [channel, pattern] of [
      ...[
        "plant/#",
        "spBv1.0/plant",
        "spBv1.0/p/DDATA/e",
        "spBv1.0/p/NDATA/e/d",
        "spBv1.0/p/DBIRTH/e/d",
        "spBv1.0/p/NCMD/#",
      ]
        .map((topic) => [entry(topic), /topic: must take spBv1.0/]),
      [entry("$share/g/spBv1.0/#"), /cannot be shared/],
      [entry(undefined, { fields: undefined }), /fields: is missing/],
      [entry(undefined, { fields: { a: "x", b: "x" } }), /twice/],
      [entry(undefined, { time: "t" }), /time: has no effect/],
      [{ topic: "a", requestRebirth: true }, /requestRebirth: has no effect/],
      [{ topic: "a", fields: ["x", "Temp [C]"] }, /channels\[0\].fields\[1\]: is not a path/],
    ]
  ) throws(() => routerFor([channel]), pattern);
});

Deno.test("no run of messages makes it throw, or spoils what follows a new birth", () => {
  const metric = fc.record({
    name: fc.constantFrom("x", "y", "bdSeq", ""),
    alias: fc.nat(3),
    timestamp: fc.constantFrom(0, 1, NOW, -1),
    datatype: fc.nat(36),
    isNull: fc.boolean(),
    isHistorical: fc.boolean(),
    intValue: fc.integer(),
    doubleValue: fc.double(),
    bytesValue: fc.uint8Array(),
    templateValue: fc.constant({ metrics: [{ name: "x" }] }),
    datasetValue: fc.constant({ columns: ["x"], rows: [{ elements: [] }] }),
    properties: fc.constant({ keys: ["Quality"] }),
  }, { requiredKeys: [], noNullPrototype: true });
  const sparse = fc.tuple(metric, fc.nat(4095)).map(([all, mask]) =>
    Object.fromEntries(Object.entries(all).filter((_, at) => at < 2 || mask >> at & 1))
  );
  const payload = fc.oneof(fc.uint8Array().map(Buffer.from), fc.array(sparse).map((metrics) => encodeRaw(metrics)));
  const message = fc.tuple(fc.boolean(), fc.constantFrom("BIRTH", "DATA", "DATA", "DEATH"), payload, fc.boolean());
  fc.assert(
    fc.property(fc.array(message), (messages) => {
      const { hear, pump, samples, rows } = plant([entry("spBv1.0/#")]);
      for (const [isNode, kind, ...rest] of messages) {
        isNode ? hear(`N${kind}`, "edge", ...rest) : pump(`D${kind}`, ...rest);
      }
      pump("DBIRTH", birthOf({ x: 1, y: 2 }));
      pump("DDATA", byAlias({ 2: 3 }));
      deepStrictEqual(rows().slice(-2), [[1, 2], [1, 3]]);
      ok(Object.values(samples()).flat(2).every(Number.isFinite));
    }),
    { seed: 1, numRuns: Number(Deno.env.get("FUZZ_RUNS") ?? 300) },
  );
});
