import { Buffer } from "node:buffer";
import { createDecoder } from "../../src/payload/decoder.ts";
import { encode, encodeRaw, floatArray, NOW } from "../support/sparkplug.ts";

export const LIMITS = { payloadBytes: 2 ** 20, nesting: 32, batchSamples: 1000 };
const fields = ["x", "y", "z"];
const asObject = ([x, y, z]) => ({ x, y, z });
const packed = (rows) =>
  Buffer.from(Int16Array.from(rows.flat(), (value) => value === null ? 32_767 : 4 * value).buffer);
const int16 = { type: "int16", scale: 0.25, noReading: 32_767 };

/** Each format's settings, and how a device would write rows in it. A null is a missing reading. */
export const FORMATS = {
  "JSON objects": [{ fields }, (rows) => JSON.stringify(rows.map(asObject))],
  "JSON rows": [{ fields, format: "json" }, (rows) => JSON.stringify(rows)],
  "JSON columns": [
    { fields },
    (rows) => JSON.stringify(asObject([0, 1, 2].map((axis) => rows.map((row) => row[axis])))),
  ],
  "nested JSON": [
    { fields: ["a.x", "a.y", "a.z"], items: "data" },
    (rows) => JSON.stringify({ data: rows.map((row) => ({ a: asObject(row) })) }),
  ],
  "delimited": [
    { fields, format: "delimited" },
    (rows) => rows.map((row) => row.map((value) => value ?? "nan").join(",")).join("\r\n"),
  ],
  "labelled text": [
    { fields },
    (rows) => rows.map((row) => row.map((value, at) => `${fields[at]}=${value ?? "nan"}`).join(" ")).join("\n"),
  ],
  "SenML": [
    { fields, format: "senml" },
    (rows) => JSON.stringify(rows.flatMap((row, t) => row.map((v, at) => ({ n: fields[at], t: t - rows.length, v })))),
  ],
  "Influx": [
    { fields, format: "influx" },
    (rows) =>
      rows.map((row, t) => `m,s=1 ${row.map((value, at) => `${fields[at]}=${value ?? "NaN"}`)} ${t}`).join("\n"),
  ],
  "raw binary": [{ fields, binary: int16 }, packed],
  "hex in JSON": [
    { fields, binary: { ...int16, path: "d", encoding: "hex" } },
    (rows) => JSON.stringify({ d: packed(rows).toString("hex") }),
  ],
  "base64 text": [{ fields, binary: { ...int16, encoding: "base64" } }, (rows) => packed(rows).toString("base64")],
  "Sparkplug metrics": [
    { fields, format: "sparkplug" },
    (rows) =>
      encode(rows.flatMap((row, t) => row.map((value, at) => ({ name: fields[at], value, timestamp: NOW + t })))),
  ],
  "Sparkplug arrays": [
    { fields, format: "sparkplug" },
    (rows) => encodeRaw(fields.map((name, axis) => floatArray(name, rows.map((row) => row[axis])))),
  ],
};

/** The rows that a payload gives, with its problems counted by reason. */
export function decode(settings, payload, limits = LIMITS) {
  const batch = createDecoder(settings, limits)(new Uint8Array(Buffer.from(payload)), 1e12);
  const width = Object.keys(settings.fields ?? [0]).length;
  return {
    rows: Array.from({ length: batch.count }, (_, row) => [...batch.values.subarray(row * width, (row + 1) * width)]),
    problems: Object.fromEntries(batch.problems.map(({ reason, count }) => [reason, count])),
    batch,
  };
}
