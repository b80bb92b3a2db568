import { deepStrictEqual, match, strictEqual } from "node:assert/strict";
import { proposeSparkplug } from "../../src/discovery/sparkplug.ts";
import { routerFor } from "../routing/harness.ts";
import { byAlias, byName, encode, encodeRaw, floatArray, session } from "../support/sparkplug.ts";

const heard = (rest, ...payloads) => ({ topic: `spBv1.0/plant/${rest}`, rate: 1, payloads });

Deno.test("a birth's measurements are proposed in groups, and the entries read the same traffic", () => {
  const inG = { engUnit: { type: "String", value: "g" } };
  const birth = encode([
    ...["X", "Y", "Z"].map((axis, alias) => ({ name: `Accel/${axis}`, alias, value: 0.5, properties: inG })),
    { name: "Motor/Current", alias: 3, value: 40.5 },
    { name: "Running", alias: 4, type: "Boolean", value: true },
    { name: "Uptime", alias: 5, value: 10 },
    { name: "Device Control/Scan Rate", alias: 6, value: 1000 },
  ]);
  const topics = [
    heard("DBIRTH/edge/{pump}", birth),
    heard("DDATA/edge/{pump}", byAlias({ 0: 0.25, 3: 41.5 })),
    heard("NBIRTH/edge", session(0)),
    heard("NCMD/edge", byName({ Power: 1 })),
  ];
  const { entries, watched, notes } = proposeSparkplug(topics);
  const axes = ["Accel/X", "Accel/Y", "Accel/Z"];
  deepStrictEqual(entries.map(({ fields, unit }) => [fields, unit]), [[axes, "g"], [["Motor/Current"], undefined]]);
  deepStrictEqual([...watched], topics.slice(0, 2).map(({ topic }) => [topic, [...axes, "Motor/Current"]]));
  match(notes.join("\n"), /"Uptime".*"Running" \(not a number\)[^]*requestRebirth/);
  const { send, samples, rejected } = routerFor(entries);
  topics.forEach(({ topic, payloads }) => send(topic, payloads[0]));
  deepStrictEqual(samples(), {
    [entries[0].name]: [[0.5, 0.5, 0.5], [0.25, 0.5, 0.5]],
    [entries[1].name]: [[40.5], [41.5]],
  });
  deepStrictEqual(rejected, []);
});

Deno.test("arrays are kept apart from scalars and from arrays of another length", () => {
  const arrays = [floatArray("vib_x", [0.5, -1]), floatArray("vib_y", [0.25, -2]), floatArray("vib_z", [1, 0.5, -3])];
  const { entries } = proposeSparkplug([
    heard("NBIRTH/edge", encodeRaw([...arrays, { name: "vib", doubleValue: 0.5 }])),
  ]);
  deepStrictEqual(entries.map(({ fields }) => fields), [["vib_x", "vib_y"], ["vib_z"], ["vib"]]);
  strictEqual(new Set(entries.map(({ name }) => name)).size, 3);
});

Deno.test("without a birth, names are proposed, and aliases and bad payloads are explained", () => {
  const { entries, notes } = proposeSparkplug([
    heard("DDATA/edge/fan", byName({ Current: 1.5 })),
    heard("DDATA/edge/pump", byAlias({ 1: 1 })),
    heard("NDATA/bad", new Uint8Array([255])),
    heard("DDATA/short", byName({ Current: 1.5 })),
  ]);
  deepStrictEqual(entries, [{ topic: "spBv1.0/plant/DDATA/edge/fan", format: "sparkplug", fields: ["Current"] }]);
  match(notes[0], /"plant\/bad" cannot be read/);
  match(notes[1], /Only aliases were heard from "plant\/edge\/pump".*restart the edge node/);
  match(notes[2], /No birth was heard from "plant\/edge\/fan"/);
  match(notes[3], /DDATA\/short/);
});
