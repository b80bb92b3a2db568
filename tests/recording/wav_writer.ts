import { Buffer } from "node:buffer";

/** A WAV file of frames of numbers from -1 to 1. `before` and `after` are further chunks, as [id, text]. */
export function wavOf(frames, options = {}) {
  const { bits = 16, code = 1, rate = 8000, extensible, big, before = [], after = [], length, unpadded } = options;
  const [channels, size, end] = [frames[0].length, bits / 8, big ? "BE" : "LE"];
  const whole = (bytes, ...values) =>
    Buffer.concat(values.map((value) => {
      const buffer = Buffer.alloc(bytes);
      buffer[`write${value < 0 ? "" : "U"}Int${end}`](value, 0, bytes);
      return buffer;
    }));
  const chunk = (id, body, stated = body.length) =>
    Buffer.concat([Buffer.from(id), whole(4, stated), Buffer.from(body), Buffer.alloc(unpadded ? 0 : body.length % 2)]);
  const sample = (value) => {
    if (code !== 3) return whole(size, Math.round(value * 2 ** (bits - 1)) + (bits === 8 ? 128 : 0));
    const buffer = Buffer.alloc(size);
    buffer[`write${bits === 32 ? "Float" : "Double"}${end}`](value);
    return buffer;
  };
  const format = Buffer.concat([
    whole(2, extensible ? 0xfffe : code, channels),
    whole(4, rate, rate * channels * size),
    whole(2, channels * size, bits),
    ...extensible ? [whole(2, 22, bits), whole(4, 0, code), Buffer.from("00001000800000aa00389b71", "hex")] : [],
  ]);
  const chunks = [
    chunk("fmt ", format),
    ...before.map(([id, text]) => chunk(id, text)),
    chunk("data", Buffer.concat(frames.flat().map(sample)), length),
    ...after.map(([id, text]) => chunk(id, text)),
  ];
  return chunk(big ? "RIFX" : "RIFF", Buffer.concat([Buffer.from("WAVE"), ...chunks]));
}
