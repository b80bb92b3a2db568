import { deepStrictEqual, ok } from "node:assert/strict";
import * as fc from "fast-check";
import { InputError } from "../../mod.ts";
import { linesOf, read } from "./rig.ts";
import { wavOf } from "./wav_writer.ts";

const runs = (usual) => ({ seed: 1, numRuns: Number(Deno.env.get("FUZZ_RUNS") ?? usual) });
const textOf = (starts, tokens) =>
  fc.tuple(fc.constantFrom(...starts), fc.array(fc.constantFrom(...tokens), { size: "medium" }))
    .map(([start, rest]) => start + rest.join(""));
const CELLS = [
  ...',,;\t "\n\n\r#-',
  "1",
  "2.5",
  "3,5",
  "x",
  "time",
  "nan",
  "2026-03-04",
  "08:15",
  "1e999",
  "sep=;",
  "(g)",
  " kW",
];
const JSON_TOKENS = [
  ...'{}[],,:"\n\\',
  '"x":',
  '"values":',
  '"sensors":',
  '"interval_ms":',
  "1",
  "2.5",
  "null",
  "1e999",
  "[1,2]",
  '{"x":1}\n',
];
const WAV = wavOf([[0.5, -0.5], [0.25, 0], [0, 0.125]], {
  bits: 32,
  code: 3,
  extensible: true,
  before: [["LIST", "odd"]],
});

for (
  const [kind, contents] of Object.entries({
    "text": textOf([""], CELLS),
    "table of readings": textOf(["tag,value,time\n", ",result,table,_value,_field\n", "device,x,unit\n"], CELLS),
    "JSON": textOf(["[", '{"values":[', '{"x":1}\n{"x":2}\n'], JSON_TOKENS),
    "JSON value": fc.array(fc.jsonValue(), { minLength: 1 }).map((values) =>
      linesOf(values.map((value) => JSON.stringify({ value })))
    ),
    "damaged WAV file": fc.tuple(fc.array(fc.tuple(fc.nat(WAV.length - 1), fc.nat(255)), { maxLength: 4 }), fc.nat(60))
      .map(([changes, cut]) =>
        changes.reduce((bytes, [at, byte]) => bytes.with(at, byte), Uint8Array.from(WAV)).slice(0, WAV.length - cut)
      ),
  })
) {
  Deno.test(`any ${kind} gives finite rows or an InputError`, () => {
    const check = (content) => {
      try {
        ok(Object.values(read(content).tracks).every(({ rows }) => rows.flat().every(Number.isFinite)));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    };
    fc.assert(fc.property(contents, check), runs(500));
  });
}

Deno.test("any readings of any tags come back under their tag, oldest first", () => {
  const readings = fc.array(fc.tuple(fc.constantFrom("a", "b", "c"), fc.integer({ min: -99, max: 99 })), {
    minLength: 1,
    size: "medium",
  });
  const check = (readings, isNewestFirst) => {
    const lines = readings.map(([tag, value], at) => `${1_772_612_120 + at},${tag},${value}`);
    const { tracks } = read(linesOf("time,tag,value", isNewestFirst ? lines.reverse() : lines), { columns: ["value"] });
    const expected = Map.groupBy(readings, ([tag]) => tag);
    for (const [tag, own] of expected) {
      deepStrictEqual(tracks[expected.size > 1 ? tag : ""].rows.flat(), own.map(([, value]) => value));
    }
  };
  fc.assert(fc.property(readings, fc.boolean(), check), runs(100));
});
