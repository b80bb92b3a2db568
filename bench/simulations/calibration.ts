import { calibrate } from "../../src/calibration/calibrate.ts";
import { Channel } from "../../src/channel/channel.ts";
import type { DetectorSettings } from "../../src/channel/types.ts";
import { Random } from "../../src/detector/random.ts";

const FIELDS = ["x", "y", "z"];

/** Gives sample after sample of three-axis AR(1) noise, in one array that it reuses. */
export function autoregression(phi: number, seed: number): () => Float64Array {
  const random = new Random(seed);
  const sample = Float64Array.from(FIELDS, () => random.normal() / Math.sqrt(1 - phi * phi));
  return () => {
    for (let axis = 0; axis < sample.length; axis++) sample[axis] = phi * sample[axis] + random.normal();
    return sample;
  };
}

export function countAlarms(next: () => ArrayLike<number>, samples: number, detector: DetectorSettings = {}): number {
  using channel = new Channel({ name: "simulated", fields: FIELDS, detector });
  let alarms = 0;
  for (let taken = 0; taken < samples; taken++) if (channel.update(next())) alarms++;
  return alarms;
}

/** Calibrates on one recording of AR(1) noise, and counts the false alarms on fresh noise `runs` times as long as asked. */
export function tryCalibration(
  options: { phi: number; seed: number; recorded: number; runLength: number; runs: number },
): { threshold: number; alarms: number } {
  const { phi, seed, recorded, runLength, runs } = options;
  const next = autoregression(phi, seed);
  const rows = new Float64Array(recorded * FIELDS.length);
  for (let at = 0; at < rows.length; at += FIELDS.length) rows.set(next(), at);
  const { threshold } = calibrate(rows, { dimension: FIELDS.length, runLength });
  return { threshold, alarms: countAlarms(next, runs * runLength, { threshold: { rule: "fixed", value: threshold } }) };
}
