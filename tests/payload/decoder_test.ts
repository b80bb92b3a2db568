import { deepStrictEqual, match, strictEqual, throws } from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { leavesOf, Path } from "../../src/payload/path.ts";
import { decode } from "./formats.ts";

const fields = ["x", "y", "z"];
const ROW = [0.12, -0.31, 9.77];

Deno.test("a sample may be spelt in many ways", () => {
  for (
    const payload of [
      '{"x":0.12,"y":"-0.31","z":" 9.77 "}',
      "[0.12,-0.31,9.77]",
      '["0.12","-.31","+977e-2"]',
      "0.12, -0.31, 9.77,",
      "0,12;-0,31;9,77",
      "0.12\t-0.31\t9.77",
      " 0.12  -0.31   9.77",
      "x:0.12, y: -0.31, z:9.77",
      '{"x":0.12,"y":-0.31,"z":9.77,"t":nan,"note":"a nan"}',
    ]
  ) {
    deepStrictEqual(decode({ fields }, payload).rows, [ROW], payload);
  }
});

Deno.test("a bare number needs no fields, and a list of them is a batch only when one field is named", () => {
  for (const payload of ["-0.27", '"-0.27"', "[-0.27]", '{"value":-0.27}']) {
    deepStrictEqual(decode({}, payload).rows, [[-0.27]]);
  }
  deepStrictEqual(decode({ fields: ["a"] }, "[1,2,3]").rows, [[1], [2], [3]]);
  deepStrictEqual(decode({}, "[1,2,3]").problems, { wrong_length: 1 });
});

Deno.test("nothing that Number() would take for 0 or 1 becomes a sample", () => {
  for (const value of ["null", '""', '" "', "nan", "-nan", "NaN", "None", '"None"', '"unavailable"', "inf", "ovf"]) {
    deepStrictEqual(decode({ fields }, `{"x":1,"y":${value},"z":1}`).problems, { missing_value: 1 }, value);
  }
  for (const value of ["true", "false", "[]", "{}", '"0x10"', '"1 g"', "1e999"]) {
    deepStrictEqual(decode({ fields }, `{"x":1,"y":${value},"z":1}`).problems, { not_a_number: 1 }, value);
  }
  for (const payload of ["", " ", "\0", "nan", "None", "unavailable", "null", "[]"]) {
    const { rows, problems } = decode({ fields: ["a"] }, payload);
    deepStrictEqual([rows, problems], [[], { missing_value: 1 }], payload);
  }
  deepStrictEqual(decode({ fields }, "1,,3").problems, { missing_value: 1 });
});

Deno.test("an absent field is reported with the keys that came", () => {
  const { batch } = decode({ fields }, '{"MPU6050":{"AccelXAxis":1},"a.b":2}');
  strictEqual(batch.problems[0].detail, 'it has no "x"; its keys are "MPU6050.AccelXAxis", "[\\"a.b\\"]"');
  deepStrictEqual(decode({ fields: ["a.length", "constructor"] }, '{"a":[1]}').problems, { absent_field: 1 });
});

Deno.test("rows and columns of the wrong length are refused", () => {
  for (const payload of ["[1,2]", "1,2,3,4", '{"x":[1,2],"y":[1,2],"z":[1]}', '{"x":[1],"y":2,"z":[1]}']) {
    const { rows, problems } = decode({ fields }, payload);
    deepStrictEqual([rows, problems], [[], { wrong_length: 1 }], payload);
  }
});

Deno.test("nesting past the limit is refused, and brackets in text do not count", () => {
  deepStrictEqual(decode({}, `${"[".repeat(33)}1${"]".repeat(33)}`).problems, { too_deep: 1 });
  deepStrictEqual(decode({}, `{"note":"\\"${"[".repeat(99)}","value":1}`).rows, [[1]]);
});

Deno.test("paths take indexes and quoted keys", () => {
  const value = { a: [{ "b.c": { "d]": 7 } }], "flat.key": 8, "two words": 9 };
  for (
    const [path, found] of [['a[0]["b.c"]["d]"]', 7], ["$.a.0.['b.c'].\"d]\"", 7], ["flat.key", 8], ["two words", 9]]
  ) {
    strictEqual(new Path(path).get(value), found);
  }
  for (const path of ["a..b", "a[", "a[x]", 'a["b', "a."]) throws(() => new Path(path), /see character/);
});

Deno.test("the path that is shown for any key leads back to it", () => {
  fc.assert(
    fc.property(fc.string(), fc.string(), (outer, inner) => {
      const value = { [outer]: { [inner]: 5 } };
      strictEqual(new Path([...leavesOf(value, 9).keys()][0]).get(value), 5);
    }),
    { seed: 1, numRuns: 500 },
  );
});

Deno.test("indexes pick cells from a row, and a time cell is no field", () => {
  deepStrictEqual(decode({ fields: { y: "[2]", x: "[1]" } }, "id7,1,2,ok").rows, [[2, 1]]);
  const { rows, batch } = decode({ fields, time: "[0]" }, "1772612120,1,2,3");
  deepStrictEqual([rows, batch.times[0]], [[[1, 2, 3]], 1_772_612_120_000]);
});

Deno.test("device time comes as ISO or in any unit, and a bad one does not cost the sample", () => {
  const timeOf = (t, timeUnit) => decode({ time: "t", timeUnit }, JSON.stringify({ t, value: 1 }));
  for (
    const t of [
      "2026-03-04T08:15:20Z",
      "2026-03-04 09:15:20+01",
      1772612120,
      "1772612120",
      1772612120e3,
      1772612120e6,
      1772612120e9,
    ]
  ) {
    strictEqual(timeOf(t).batch.times[0], 1_772_612_120_000, t);
  }
  strictEqual(timeOf("2026-03-04T08:15:20").batch.times[0], new Date(2026, 2, 4, 8, 15, 20).getTime());
  strictEqual(timeOf(5000, "ms").batch.times[0], 5000);
  for (const t of [5000, "soon", null, 1e300, undefined]) {
    deepStrictEqual([timeOf(t).rows, timeOf(t).problems], [[[1]], { bad_time: 1 }]);
  }
});

Deno.test("Influx lines may have escapes, strings and integers, and a bad line costs only itself", () => {
  const lines = [
    "# note",
    'a\\ b,id=m\\,1 note="x=1, \\"y\\" z",x=-5i 1772612120000000000',
    "nonsense",
    "a\\ b,id=2 x=1e3",
    "other,id=2 x=9",
  ];
  const { rows, problems, batch } = decode({
    format: "influx",
    fields: ["x"],
    device: "id",
    where: { measurement: "a b" },
  }, lines.join("\n"));
  deepStrictEqual([rows, problems, batch.devices], [[[-5], [1000]], { malformed: 1 }, ["m,1", "2"]]);
});

Deno.test("Influx lines may have several spaces, a quote in a key, and a string over two lines", () => {
  const lines = ['m  a"b=7,x=1   1772612120000000000 ', 'm,t="q s="one\ntwo",x=2', 'm x="open', "m x=3 soon", "m x=4"];
  const { rows, problems, batch } = decode({ format: "influx", fields: ["x"], time: "time" }, lines.join("\r\n"));
  deepStrictEqual([rows.flat(), problems.malformed, batch.times[0]], [[1, 2, 4], 2, 1_772_612_120_000]);
  deepStrictEqual(decode({ format: "influx", fields: ['["a\\"b"]'] }, lines[0]).rows, [[7]]);
});

Deno.test("a * in items stands for each key, and names the device unless that is ignored", () => {
  const settings = { items: "site.*.rows", device: "*", ignoreDevices: ["spare"], fields: ["v"] };
  const site = { a: { rows: [{ v: 1 }, { v: 2 }] }, time: 5, spare: { rows: { v: 9 } }, "b.c": { rows: { v: 3 } } };
  const { rows, problems, batch } = decode(settings, JSON.stringify({ site }));
  deepStrictEqual([rows.flat(), problems, batch.devices], [[1, 2, 3], {}, ["a", "a", "b.c"]]);
  deepStrictEqual(decode(settings, JSON.stringify({ site: { spare: site.spare } })).problems, { no_match: 1 });
  deepStrictEqual(decode(settings, '{"site":7}').problems, { absent_field: 1 });
  deepStrictEqual(decode({ items: "*", fields: ["v"] }, '{"a":{"v":1},"*":{"v":2}}').rows, [[2]]);
});

Deno.test("every binary type reads in both byte orders", () => {
  for (
    const [type, bytes, value] of [
      ["int8", "fe", -2],
      ["uint8", "fe", 254],
      ["int16", "fffe", -2],
      ["uint16", "fffe", 65_534],
      ["int32", "fffffffe", -2],
      ["uint32", "fffffffe", 2 ** 32 - 2],
      ["float32", "c0200000", -2.5],
      ["float64", "c004000000000000", -2.5],
    ]
  ) {
    deepStrictEqual(decode({ binary: { type, byteOrder: "big" } }, Buffer.from(bytes, "hex")).rows, [[value]]);
    deepStrictEqual(decode({ binary: { type } }, Buffer.from(bytes, "hex").reverse()).rows, [[value]]);
  }
});

Deno.test("in binary, NUL is data, a cut record is counted, and a marker may be given as its bits", () => {
  const settings = {
    fields: ["a", "b"],
    binary: { type: "int16", byteOrder: "big", offset: 1, stride: 5, noReading: 0x8000 },
  };
  const { rows, problems } = decode(
    settings,
    Buffer.from("ff00010000 ff80000002 ff00000000 ff0003".replaceAll(" ", ""), "hex"),
  );
  deepStrictEqual([rows, problems], [[[1, 0], [0, 0]], { missing_value: 1, wrong_length: 1 }]);
  match(decode({ binary: { type: "int8", encoding: "hex" } }, "01zz02").batch.problems[0].detail, /not hex/);
});

Deno.test("packed whole numbers read alike in both byte orders, at any alignment, offset, scale and length", () => {
  const types = fc.constantFrom(["int16", "swap16", 2], ["uint16", "swap16", 2], ["int32", "swap32", 4]);
  const small = fc.nat(5);
  const cases = [types, small, small, fc.constantFrom(1, -0.5), fc.uint8Array({ maxLength: 60, size: "max" })];
  fc.assert(
    fc.property(...cases, ([type, swap, size], shift, offset, scale, bytes) => {
      const read = (byteOrder) => {
        const payload = Buffer.concat([Buffer.alloc(shift), bytes]).subarray(shift);
        const numbers = payload.subarray(offset);
        if (byteOrder === "big") numbers.subarray(0, numbers.length - numbers.length % size)[swap]();
        const { rows, problems } = decode({ fields, binary: { type, byteOrder, offset, scale } }, payload);
        return { rows, problems };
      };
      deepStrictEqual(read("little"), read("big"));
    }),
    { seed: 1, numRuns: 300 },
  );
});
