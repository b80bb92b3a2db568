import { deepStrictEqual, strictEqual } from "node:assert/strict";
import { Random } from "../../src/detector/random.ts";
import { BlockMeter, peakOf } from "../../src/signal/block.ts";
import { FRAME, Frame } from "../../src/signal/frame.ts";
import { Spectrum } from "../../src/signal/spectrum.ts";
import { VelocityMeter } from "../../src/signal/velocity.ts";
import { near } from "../support/assertions.ts";

function blockOf(signal, frames = 256) {
  const meter = Object.assign(new BlockMeter(1), { frames });
  for (let at = 0;; at++) {
    const block = meter.add(Float64Array.of(signal(at)));
    if (block) return { ...block.fields[0], resolution: meter.resolution[0] };
  }
}

const total = (values) => values.reduce((sum, value) => sum + value);

Deno.test("a tone on a large offset has its mean, variance, kurtosis and peak, and lies in its band", () => {
  const field = blockOf((at) => 1e6 + 3 * Math.sin(2 * Math.PI * at * 5.05 / 32));
  near(field.mean, 1e6, 0.01);
  near(field.variance, 4.5, 0.02);
  near(field.fourthMoment / field.variance ** 2, 1.5, 0.03);
  near(peakOf(field), 3, 0.01);
  strictEqual(field.bands.indexOf(Math.max(...field.bands)), 5);
  near(total(field.bands), 4.5, 0.1);
});

Deno.test("the bands of noise add up to its variance, and a sway slower than a frame lies in the first", () => {
  const random = new Random(1);
  near(total(blockOf(() => 2 * random.normal()).bands), 4, 0.2);
  near(blockOf((at) => Math.sin(at / 100)).bands[0], 0.5, 0.03);
});

Deno.test("the resolution is the smallest step, and 0 for a constant", () => {
  deepStrictEqual([blockOf((at) => at % 3 * 0.25).resolution, blockOf(() => 7).resolution], [0.25, 0]);
});

Deno.test("a reading printed as -0.000 is no step from 0.000", () => {
  strictEqual(blockOf((at) => [0, -0, 0, 0.5, -0, -0][at % 6]).resolution, 0.5);
});

/** Over some seconds of gravity and a tone whose velocity has an RMS of 1. */
function velocities(rateHz, hertz, seconds) {
  const meter = new VelocityMeter(rateHz);
  const omega = 2 * Math.PI * hertz;
  const accelerationAt = (at) => 1e4 + Math.SQRT2 * omega * Math.sin(omega * at / rateHz + 1);
  const whole = Array.from({ length: seconds * rateHz }, (_, at) => meter.add(accelerationAt(at), rateHz));
  return { whole: whole.filter((velocity) => velocity !== undefined), rest: meter.interrupt(rateHz) };
}

Deno.test("velocity is within 5% for tones all over the band, at any rate", () => {
  for (const rateHz of [40, 100, 200, 833, 3200, 8191, 25_600, 50_000]) {
    for (const hertz of [10, 11.3, 17, 24.7, 49.5, 160, 399, 777, 1000].filter((hertz) => hertz < 0.48 * rateHz)) {
      const { whole } = velocities(rateHz, hertz, 4);
      strictEqual(whole.length >= 2, true);
      for (const velocity of whole) near(velocity, 1, 0.05);
    }
  }
});

Deno.test("velocity leaves out what is below and above the band", () => {
  for (const [rateHz, hertz] of [[200, 2], [200, 6], [3200, 1200], [50_000, 3500], [50_000, 8300]]) {
    for (const velocity of velocities(rateHz, hertz, 3).whole) near(velocity, 0, 0.05);
  }
});

Deno.test("a burst of a tenth of a second has its velocity, and a shorter one none", () => {
  for (const hertz of [50, 120, 900]) near(velocities(25_600, hertz, 0.1).rest, 1, 0.05);
  strictEqual(velocities(25_600, 50, 0.02).rest, undefined);
});

Deno.test("the kernel's spectrum of a frame is the library's", () => {
  const random = new Random(4);
  const frame = new Frame(2);
  frame.fill(Float64Array.from({ length: 2 * FRAME }, () => 50 + random.normal()), 0, FRAME);
  const expected = Spectrum.of(FRAME).measure(frame.values, FRAME, FRAME, total(frame.values.subarray(FRAME)) / FRAME);
  frame.measure(1).forEach((power, bin) => near(power, expected[bin], 1e-12));
});

Deno.test("a frame's spread is that of plain arithmetic, wherever its extremes and its smallest step lie", () => {
  const random = new Random(5);
  for (let at = 0; at < FRAME; at++) {
    const values = Float64Array.from({ length: FRAME }, () => 100 + Math.round(2 * random.normal()));
    values[at] += 0.25;
    values[(at + 7) % FRAME] = 150;
    values[(at + 18) % FRAME] = -50;
    const frame = new Frame(1);
    frame.fill(values, 0, FRAME);
    frame.measure(0);
    const { squares, fourths, ...rest } = frame.spread();
    const moment = (power) => total(values.map((value) => (value - total(values) / FRAME) ** power));
    near(squares / moment(2), 1, 1e-12);
    near(fourths / moment(4), 1, 1e-12);
    const steps = values.slice(1).map((value, before) => Math.abs(value - values[before]) || Infinity);
    deepStrictEqual(rest, { lowest: -50, highest: 150, step: Math.min(...steps) });
  }
});
