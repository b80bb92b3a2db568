import { deepStrictEqual, ok, strictEqual } from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { createDecoder } from "../../src/payload/decoder.ts";
import { decode, FORMATS, LIMITS } from "./formats.ts";

const ROWS = [[0.25, -0.5, 9.75], [0, 1, -2], [100, 200, 300]];
const RUNS = { seed: 1, numRuns: Number(Deno.env.get("FUZZ_RUNS") ?? 300) };
const reading = fc.integer({ min: -30_000, max: 30_000 }).map((quarters) => quarters / 4);
const token = fc.constantFrom(
  ...'"\\{}[],:;= \n\0\t-.e',
  "nan",
  "null",
  "1e999",
  "__proto__",
  '"bn":',
  '"bt":',
  '"x":',
  "[[",
  "\ufeff",
  "{}",
  "true",
);

function holdsItsPromise(decoder, payload) {
  const batch = decoder(payload, 0);
  ok(batch.values.subarray(0, 3 * batch.count).every(Number.isFinite));
  ok(batch.count > 0 || batch.problems.length > 0, "a message that gives nothing must say why");
}

for (const [name, [settings, encode]] of Object.entries(FORMATS)) {
  Deno.test(`${name}: any rows come back as they were sent`, () => {
    fc.assert(
      fc.property(fc.array(fc.tuple(reading, reading, reading), { minLength: 1 }), (rows) => {
        const { rows: decoded, problems } = decode(settings, encode(rows));
        deepStrictEqual([decoded, problems], [rows.map((row) => [...row]), {}]);
      }),
      { seed: 1, numRuns: 50 },
    );
  });

  Deno.test(`${name}: a missing reading is not a zero, and costs only its own sample`, () => {
    for (const axis of [0, 1, 2]) {
      const { rows, problems } = decode(settings, encode(ROWS.with(1, ROWS[1].with(axis, null))));
      deepStrictEqual([rows, problems], [[ROWS[0], ROWS[2]], { missing_value: 1 }]);
    }
  });

  Deno.test(`${name}: a message at a limit is taken, and one past it is refused whole`, () => {
    const payload = encode(ROWS);
    const outcome = (limits) => decode(settings, payload, { ...LIMITS, ...limits });
    strictEqual(outcome({ batchSamples: 3, payloadBytes: payload.length }).rows.length, 3);
    deepStrictEqual([outcome({ batchSamples: 2 }).rows, outcome({ batchSamples: 2 }).problems], [[], {
      too_many_samples: 1,
    }]);
    deepStrictEqual(outcome({ payloadBytes: payload.length - 1 }).problems, { too_large: 1 });
  });

  if (typeof encode(ROWS) === "string") {
    Deno.test(`${name}: a byte-order mark, padding, a line end and NULs change nothing`, () => {
      deepStrictEqual(decode(settings, `\ufeff ${encode(ROWS)} \r\n\0\0`).rows, ROWS);
    });
  }

  Deno.test(`${name}: no bytes make it throw or give a value that is not finite`, () => {
    const labelled = settings.binary && !settings.binary.path ? {} : { device: "s", time: "t", dedupe: "[0]" };
    const decoders = [settings, { ...settings, ...labelled }].map((chosen) => createDecoder(chosen, LIMITS));
    const valid = Buffer.from(encode(ROWS));
    const edit = fc.tuple(fc.nat(valid.length), fc.nat(6), fc.oneof(token, fc.uint8Array({ maxLength: 3 })));
    const mutated = fc.array(edit, { minLength: 1, maxLength: 5 }).map((edits) =>
      edits.reduce(
        (bytes, [at, cut, insert]) =>
          Buffer.concat([bytes.subarray(0, at), Buffer.from(insert), bytes.subarray(at + cut)]),
        valid,
      )
    );
    const payloads = fc.oneof(
      mutated,
      fc.uint8Array(),
      fc.json().map(Buffer.from),
      fc.array(token).map((parts) => Buffer.from(parts.join(""))),
    );
    fc.assert(
      fc.property(payloads, (payload) => decoders.forEach((decoder) => holdsItsPromise(decoder, payload))),
      RUNS,
    );
    strictEqual(decoders[0](valid, 0).count, 3, "the bad messages must leave no trace");
  });

  // Work that grew with the square of the length would keep this from ending within CI's time.
  Deno.test(`${name}: the largest payloads of one repeated piece come to an end`, () => {
    const decoder = createDecoder(settings, LIMITS);
    for (const piece of ["1", " ", '\\"', "[", "a=", "1,", "-", "\n1"]) {
      for (const start of ["", '{"x":"', "m x="]) {
        holdsItsPromise(decoder, Buffer.from(`${start}${piece.repeat(400_000)}!"}`));
      }
    }
  });
}
