import { deepStrictEqual, match, throws } from "node:assert/strict";
import { Buffer } from "node:buffer";
import { noise } from "../../scripts/harness/signals.ts";
import { linesOf, read } from "./rig.ts";

const ROWS = noise(1, [1500]).map((row) => row.map((value) => value + 0));
const START = Date.parse("2026-03-14T08:15:20Z");
const OBJECTS = ROWS.map(([x, y, z]) => ({ x, y, z }));
const json = JSON.stringify;
const jsonLines = (recordOf) => linesOf(OBJECTS.map((object, at) => json(recordOf(object, at))));
const SENSORS = ["accX", "accY", "accZ"].map((name) => ({ name, units: "m/s2" }));
const impulse = (payload) => ({ protected: { ver: "v1", alg: "none", iat: 1 }, signature: "0".repeat(64), payload });
const IMPULSE = impulse({ device_type: 'a "[board]"', interval_ms: 16, sensors: SENSORS, values: ROWS });
const batches = (rows) => Array.from({ length: 15 }, (_, at) => rows.slice(100 * at, 100 * at + 100));
const axesOf = (rows) => Object.fromEntries(["x", "y", "z"].map((axis, at) => [axis, rows.map((row) => row[at])]));

for (
  const [name, content] of Object.entries({
    "an object on each line": jsonLines((object) => object),
    "nested keys and housekeeping": jsonLines((accel, seq) => ({ seq, data: { accel }, battery: 90, ok: true })),
    "a list of axes on each line": jsonLines((_, at) => ({ accel: ROWS[at] })),
    "numbers as text": jsonLines(({ x, y, z }) => ({ x: `${x}`, y: `${y}`, z: `${z}` })),
    "keys in changing order": jsonLines(({ x, y, z }, at) => at % 2 ? { z, y, x } : { x, y, z }),
    "closing commas": jsonLines((object) => object).replaceAll("\n", ",\r\n"),
    "a serial monitor's times": jsonLines((object) => object).replaceAll("{", "08:15:20.010 -> {"),
    "a batch of rows on each line": linesOf(batches(ROWS).map((values) => json({ values }))),
    "a batch of each axis on each line": linesOf(batches(ROWS).map((rows) => json(axesOf(rows)))),
    "indented objects one after another": OBJECTS.map((object) => json(object, null, 2)).join("\n"),
    "Python's quotes": jsonLines((object) => ({ ...object, ok: true })).replaceAll('"', "'").replaceAll("true", "True"),
    "a bare batch on each line": linesOf(batches(ROWS).map((rows) => json(rows))),
    "a comment above it": `// fan 2\n${json(IMPULSE, null, 1)}`,
    "a list of objects": json(OBJECTS),
    "a list with an object on each line": `[\n${OBJECTS.map((object) => json(object)).join(",\n")}\n]`,
    "a list of rows": json(ROWS),
    "an indented list of rows": json(ROWS, null, 2),
    "a list under a key": json({ unit: "g", result: { samples: OBJECTS } }, null, "\t"),
    "a list for each axis": json(axesOf(ROWS)),
    "Edge Impulse's form": json(IMPULSE),
    "Edge Impulse's form, indented, in UTF-16": Buffer.from(`\ufeff${json(IMPULSE, null, 4)}`, "utf16le"),
  })
) {
  Deno.test(`JSON with ${name} gives the rows of a table`, () => {
    const { rows, skipped } = read(content);
    deepStrictEqual([rows.join(), skipped], [ROWS.join(), 0]);
  });
}

Deno.test("an Edge Impulse file gives its names, unit and rate, in whatever order it has them", () => {
  for (const file of [IMPULSE, impulse({ values: ROWS, sensors: SENSORS, interval_ms: 16 })]) {
    const { fields, unit, rateHz, times } = read(json(file));
    deepStrictEqual([fields, unit, rateHz, times[2]], [["accX", "accY", "accZ"], "m/s2", 62.5, 32]);
  }
  const values = ROWS.map(([x]) => x);
  const sound = read(json(impulse({ interval_ms: 0.0625, sensors: [{ name: "audio", units: "wav" }], values })));
  deepStrictEqual([sound.fields, sound.rateHz, sound.rows.flat()], [["audio"], 16_000, values]);
  throws(
    () => read(json(impulse({ sensors: SENSORS.slice(1), values: ROWS }))),
    /names 2 columns, but its samples have 3/,
  );
});

Deno.test("a plain list of numbers is read, on one line of any length", () => {
  deepStrictEqual(read("[1.5, 2, -3e-1]").rows.flat(), [1.5, 2, -0.3]);
  const { rows } = read(`[${Array.from({ length: 50_000 }, (_, at) => `${at % 7}.5`.padEnd(100)).join()}]`);
  deepStrictEqual([rows.length, rows.at(-1)], [50_000, [5.5]]);
});

Deno.test("times, devices and named readings in JSON are read as in a table", () => {
  deepStrictEqual(read(jsonLines((object, at) => ({ meta: { ts: START + 10 * at }, ...object }))).times[1], START + 10);
  const time = (at) => new Date(START + 1000 * (at >> 1)).toJSON();
  const named = ({ x }, at) => ({ name: at % 2 ? "temperature" : "vibration", value: x, time: time(at) });
  const lists = ({ x, y }, at) => ({ ts: START + at, tags: [{ id: "vibration", v: x }, { id: "temperature", v: y }] });
  for (
    const [content, length] of [[jsonLines(named), 750], [json(OBJECTS.map(named)), 750], [
      json(batches(OBJECTS.map(named))),
      750,
    ], [jsonLines(lists), 1500]]
  ) {
    const { vibration, temperature } = read(content).tracks;
    deepStrictEqual([vibration.rows[0], vibration.rows.length, temperature.rows.length], [
      [ROWS[0][0]],
      length,
      length,
    ]);
  }
  const { tracks } = read(
    jsonLines(({ x, ...rest }, at) => at < 1400 ? { device: "fan", x, ...rest } : { device: "tank", level: x }),
  );
  deepStrictEqual([tracks.fan.fields, tracks.tank.fields, tracks.tank.rows.length], [["x", "y", "z"], ["level"], 100]);
});

Deno.test("a key that only later lines have is named, and can be asked for", () => {
  const content = jsonLines((object, at) => at < 1400 ? object : { ...object, current: at });
  match(read(content).notes, /Not read, as the first rows do not have them: "current"/);
  deepStrictEqual(read(content, { columns: ["current"] }).rows.length, 100);
});

Deno.test("a bad line or sample is skipped and named, and a file that is cut short gives what it has", () => {
  const { rows, notes } = read(linesOf('y":2}', '{"a":1.5}', '{"a":NaN}', '{"a":null}', '{"a":0.5}', '{"a":2'));
  deepStrictEqual(rows.flat(), [1.5, 0.5]);
  match(notes, /skipped 4, first at line 1, where "y\\":2}" is not a JSON object/);
  const cut = read('{"values": [[1.5, 2], [0.5, null], [2.5, 1], [3.5, 1');
  deepStrictEqual(cut.rows, [[1.5, 2], [2.5, 1]]);
  match(cut.notes, /first at sample 2, where "column 2" is missing.\n.* is cut short/);
  match(read(json({ fan: OBJECTS, pump: OBJECTS.slice(1) })).notes, /Only the longest list is read, and not "pump"/);
  throws(() => read('{"mqtt": {"url": "mqtt://localhost"}}'), /is JSON, but holds no list of samples/);
  throws(() => read('{"values": [1, 2}\n'), /line 1: expected \], got \}/);
});
