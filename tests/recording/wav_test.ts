import { deepStrictEqual, match, throws } from "node:assert/strict";
import { read } from "./rig.ts";
import { wavOf } from "./wav_writer.ts";

const FRAMES = Array.from({ length: 12_000 }, (_, at) => [3, 5, 7].map((step) => (at * step % 256 - 128) / 128));

for (
  const options of [
    { bits: 8 },
    { bits: 16 },
    { bits: 24 },
    { bits: 32 },
    { bits: 32, code: 3 },
    { bits: 64, code: 3 },
    { bits: 24, extensible: true },
    { bits: 32, code: 3, extensible: true },
    { bits: 24, big: true },
    { before: [["LIST", "odd"], ["JUNK", "x".repeat(70_001)]], after: [["id3 ", "not a sample"]] },
    { before: [["LIST", "odd"]], unpadded: true },
    { length: 0 },
    { length: 0xffffffff },
    { length: 0x7ffff000 },
  ]
) {
  Deno.test(`a WAV file with ${JSON.stringify(options).slice(0, 50)} gives its samples and its rate`, () => {
    const { rows, fields, times, rateHz, notes } = read(wavOf(FRAMES, options));
    deepStrictEqual(rows.join(), FRAMES.join());
    deepStrictEqual([fields, rateHz, times[8]], [["channel 1", "channel 2", "channel 3"], 8000, 1]);
    match(notes, /skipped 0\.$/);
  });
}

Deno.test("the lowest bits of a 24-bit sample count", () => {
  const frames = [[-1 / 2 ** 23], [0x123456 / 2 ** 23]];
  for (const big of [false, true]) deepStrictEqual(read(wavOf(frames, { bits: 24, big })).rows, frames);
});

Deno.test("a WAV file that is cut short gives its whole frames, and says so", () => {
  const { rows, notes } = read(wavOf(FRAMES).subarray(0, 44 + 6 * 100 + 3));
  deepStrictEqual(rows, FRAMES.slice(0, 100));
  match(notes, /cut short: its header promises 12,000 samples/);
});

Deno.test("a WAV file's channels are chosen by number, or stand for a config's fields; --rate overrules its rate", () => {
  deepStrictEqual(read(wavOf(FRAMES), { columns: ["2"] }).rows[1], [FRAMES[1][1]]);
  const { fields, times } = read(wavOf(FRAMES), { fields: ["x", "y", "z"], rateHz: 100 });
  deepStrictEqual([fields, times[1]], [["x", "y", "z"], 10]);
});

Deno.test("a WAV file that cannot be read is refused with the cause", () => {
  throws(() => read(wavOf(FRAMES, { code: 0x11 })), /is compressed with IMA ADPCM. Convert it/);
  throws(() => read(wavOf(FRAMES, { code: 7, extensible: true })), /is compressed with µ-law/);
  throws(() => read(wavOf(FRAMES, { rate: 0 })), /a sample rate of 0/);
  throws(() => read(wavOf(FRAMES).subarray(0, 40)), /ends before its samples begin/);
});
