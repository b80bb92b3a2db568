import { deepStrictEqual, match, ok, strictEqual } from "node:assert/strict";
import { Buffer } from "node:buffer";
import { deflateSync, gzipSync } from "node:zlib";
import { decodeMessage } from "../../src/payload/sparkplug/message.ts";
import { Interest, MetricTable } from "../../src/payload/sparkplug/metric_table.ts";
import { byName, encode, encodeRaw, floatArray, NOW } from "../support/sparkplug.ts";
import { decode, LIMITS } from "./formats.ts";

function read(payload, fields = ["v"]) {
  const { rows, problems, batch } = decode({ format: "sparkplug", fields }, payload);
  return { rows, problems, times: batch.times.slice(0, batch.count), detail: batch.problems[0]?.detail };
}
const outcome = (...given) => [read(...given).rows, read(...given).problems];

Deno.test("each scalar type comes back as Eclipse's encoder was given it", () => {
  const cases = {
    Int8: [-128, -1, 127],
    Int16: [-32_768, -1, 32_767],
    Int32: [-(2 ** 31), -1, 2 ** 31 - 1],
    Int64: [-(2 ** 53) + 1, -1, 2 ** 40],
    UInt8: [0, 255],
    UInt16: [65_535],
    UInt32: [2 ** 32 - 1],
    UInt64: [2 ** 63],
    Float: [-1.5, 0],
    Double: [0.1, -1e300],
    Boolean: [true, false],
    DateTime: [NOW],
    String: ["12.5"],
  };
  for (const [type, values] of Object.entries(cases)) {
    for (const value of values) deepStrictEqual(outcome(encode([{ name: "v", type, value }])), [[[Number(value)]], {}]);
  }
});

Deno.test("integers are read whichever field and width another encoder puts them in", () => {
  for (
    const [metric, value] of [
      [{ datatype: 1, intValue: 0xe9 }, -23],
      [{ datatype: 2, intValue: 0x8ad0 }, -30_000],
      [{ datatype: 3, longValue: -7 }, -7],
      [{ datatype: 4, intValue: -7 }, -7],
      [{ datatype: 7, intValue: 4e9 }, 4e9],
      [{ intValue: 1450 }, 1450],
    ]
  ) deepStrictEqual(read(encodeRaw([{ name: "v", ...metric }])).rows, [[value]]);
});

Deno.test("with no datatype, what may be negative or is packed waits for a birth", () => {
  for (const metric of [{ intValue: -1 }, { intValue: 0xffff }, { longValue: -1 }, { bytesValue: [0, 0, 0, 0] }]) {
    deepStrictEqual(outcome(encodeRaw([{ name: "v", ...metric }])), [[], { awaiting_birth: 1 }]);
  }
});

Deno.test("each array type is a little-endian batch", () => {
  for (
    const [datatype, hex, values] of [
      [22, "fe05", [-2, 5]],
      [23, "feff0001", [-2, 256]],
      [24, "feffffff00000100", [-2, 65_536]],
      [25, "feffffffffffffff", [-2]],
      [26, "fe05", [254, 5]],
      [27, "feff", [65_534]],
      [28, "feffffff", [2 ** 32 - 2]],
      [29, "0000000000000080", [2 ** 63]],
      [30, "0000c03f000000c0", [1.5, -2]],
      [31, "000000000000f83f", [1.5]],
      [32, "0a000000a17f", [1, 0, 1, 0, 0, 0, 0, 1, 0, 1]],
      [34, "0001000000000000", [256]],
    ]
  ) {
    const payload = encodeRaw([{ name: "v", datatype, bytesValue: Buffer.from(hex, "hex") }]);
    deepStrictEqual(read(payload).rows.flat(), values);
  }
});

Deno.test("what gives no reading says why", () => {
  const quality = (value) => ({ Quality: { type: "Int32", value } });
  for (
    const [payload, reason, detail] of [
      [encode([{ name: "v", value: null }]), "missing_value", /"v" is null/],
      [encode([{ name: "v", value: Infinity }]), "missing_value", /no reading/],
      [encode([{ name: "v", value: 1, properties: quality(0) }]), "missing_value", /Quality 0/],
      [encode([{ name: "v", value: 1, properties: quality(500) }]), "missing_value", /Quality 500/],
      [encode([{ name: "v", value: 1, isHistorical: true }]), "historical", /from the past/],
      [encode([{ name: "v", type: "String", value: "on" }]), "not_a_number", /is text/],
      [encode([{ name: "v", type: "Bytes", value: [1, 2] }]), "not_a_number", /is bytes/],
      [encodeRaw([{ name: "v", datatype: 30, bytesValue: [1, 2, 3] }]), "wrong_length", /ends within/],
      [encodeRaw([{ name: "v", datatype: 32, bytesValue: [9, 0, 0, 0, 1] }]), "wrong_length", /ends within/],
      [encodeRaw([{ name: "v", datatype: 32, bytesValue: [9] }]), "wrong_length", /ends within/],
      [byName({ v: 1 }).subarray(0, 12), "malformed", /not a Sparkplug B payload/],
      ['{"v": 1}', "malformed", /looks like JSON/],
    ]
  ) {
    deepStrictEqual(outcome(payload), [[], { [reason]: 1 }]);
    match(read(payload).detail, detail);
  }
  deepStrictEqual(read(encode([{ name: "v", value: 1, properties: quality(192) }])).rows, [[1]]);
});

Deno.test("a name is taken as it is written", () => {
  const values = { "Motor 1/Temp [°C]": 1, "a.b": 2, 'say "x': 3, "__proto__/*": 4, "$.x[0]": 5 };
  deepStrictEqual(read(byName(values), Object.keys(values)).rows, [[1, 2, 3, 4, 5]]);
});

Deno.test("several times in one payload make several samples, the oldest first", () => {
  const sampled = (...readings) => {
    const metrics = readings.map(([name, value, after]) => ({ name, value, timestamp: NOW + after }));
    const { rows, times } = read(encode(metrics), ["x", "y"]);
    return rows.map((row, at) => [...row, times[at] - NOW]);
  };
  deepStrictEqual(sampled(["x", 2, 20], ["x", 1, 10], ["y", 4, 20], ["y", 3, 10]), [[1, 3, 10], [2, 4, 20]]);
  deepStrictEqual(sampled(["x", 1, 0], ["x", 2, 0], ["y", 3, 0], ["y", 4, 0]), [[1, 3, 0], [2, 4, 0]]);
  deepStrictEqual(sampled(["x", 1, 0], ["y", 3, 1], ["x", 2, 50], ["y", 4, 52]), [[1, 3, 1], [2, 4, 52]]);
  deepStrictEqual(sampled(["x", 1, 0], ["y", 3, 0], ["y", 4, 5], ["x", 2, 9], ["x", 0, 12]), [
    [1, 3, 0],
    [1, 4, 5],
    [2, 4, 9],
    [0, 4, 12],
  ]);
});

Deno.test("a metric with no time has the payload's, and one that is no date is noted", () => {
  deepStrictEqual(read(byName({ v: 1 })).times, [NOW]);
  const { rows, times, problems } = read(encode([{ name: "v", value: 1, timestamp: 5000 }]));
  deepStrictEqual([rows, times, problems], [[[1]], [NaN], { bad_time: 1 }]);
});

Deno.test("arrays must be as long as each other, and a scalar goes with every row", () => {
  const payload = (y) => encodeRaw([floatArray("x", [1, 2]), floatArray("y", y), { name: "t", doubleValue: 9 }]);
  deepStrictEqual(read(payload([3, 4]), ["x", "y", "t"]).rows, [[1, 3, 9], [2, 4, 9]]);
  deepStrictEqual(outcome(payload([3]), ["x", "y"]), [[], { wrong_length: 1 }]);
});

Deno.test("a Template's members and a DataSet's columns follow its name", () => {
  const template = (name, metrics, isDefinition = false) => ({
    name,
    type: "Template",
    value: { isDefinition, metrics },
  });
  const speed = (value) => ({ name: "Speed", type: "Int16", value });
  const table = { numOfColumns: 2, columns: ["note", "x"], types: ["String", "Int16"], rows: [["a", -1], ["b", 2]] };
  const payload = encode([
    template("Motor", [speed(7)], true),
    template("Motor", [template("Drive", [speed(-5)])]),
    { name: "Burst", type: "DataSet", value: table },
  ]);
  deepStrictEqual(read(payload, ["Motor/Drive/Speed", "Burst/x"]).rows, [[-5, -1], [-5, 2]]);
  deepStrictEqual(read(payload, ["Motor/Speed"]).rows, [], "a definition holds no readings");
  deepStrictEqual(outcome(payload, ["Burst/note"]), [[], { not_a_number: 1 }]);
  const ragged = encodeRaw([{ name: "Burst", datasetValue: { columns: ["x"], rows: [{ elements: [] }] } }]);
  deepStrictEqual(outcome(ragged, ["Burst/x"]), [[], { wrong_length: 1 }]);
  match(read(payload, ["Burst"]).detail, /Name its parts: "Burst\/note", "Burst\/x"/);
});

Deno.test("Templates nested without end are refused", () => {
  const field = (tag, inner) => {
    const length = [0, 7, 14].map((shift) => inner.length >> shift & 127 | (shift < 14 ? 128 : 0));
    return Buffer.concat([Buffer.from([...tag, ...length]), inner]);
  };
  let metric = Buffer.alloc(0);
  for (let depth = 0; depth < 2000; depth++) metric = field([0x92, 1], field([0x12], metric));
  deepStrictEqual(outcome(field([0x12], metric)), [[], { malformed: 1 }]);
});

Deno.test("a compressed payload is unpacked, up to the limit", () => {
  const wrap = (body) => encode([], { uuid: "SPBV1.0_COMPRESSED", body });
  for (const pack of [gzipSync, deflateSync]) {
    deepStrictEqual(read(wrap(pack(byName({ v: 3 })))).rows, [[3]]);
    deepStrictEqual(read(wrap(pack(Buffer.alloc(LIMITS.payloadBytes + 1)))).problems, { too_large: 1 });
    deepStrictEqual(read(wrap(pack(byName({ v: 3 })).subarray(0, 14))).problems, { malformed: 1 });
  }
  deepStrictEqual(read(wrap(gzipSync(wrap(gzipSync(byName({ v: 3 })))))).problems, { unsupported: 1 });
});

Deno.test("tables keep every watched metric, and only so many others between them", () => {
  const interest = new Interest(["last", "absent"], 10);
  const metrics = Array.from({ length: 9000 }, (_, alias) => ({ name: `tag ${alias}`, alias, doubleValue: 0 }));
  const birth = decodeMessage(encodeRaw([...metrics, { name: "last", alias: 9000, doubleValue: 0 }]), 2 ** 20);
  const tables = Array.from({ length: 6 }, () => new MetricTable(interest));
  tables.forEach((table) => table.read(birth, true));
  ok(tables.reduce((sum, { metrics }) => sum + metrics.size, 0) < 21_000);
  const data = decodeMessage(encodeRaw([{ alias: 5, doubleValue: 1 }, { alias: 9000, doubleValue: 2 }]), 100);
  const { readings, unknownAlias } = tables[5].read(data, false);
  deepStrictEqual([readings.map(({ value }) => value), unknownAlias], [[2], undefined]);
  interest.watch(["last", "absent", "tag 5"]);
  deepStrictEqual([tables[5].lacks("absent"), tables[5].lacks("tag 5")], [true, false]);
  tables[0].clear();
  tables[5].read(birth, true);
  strictEqual(tables[5].metrics.size, 9001);
});
