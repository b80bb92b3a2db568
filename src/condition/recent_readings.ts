import { mean } from "../common/arithmetic.ts";
import { type Block, peakOf } from "../signal/block.ts";
import type { FieldReading } from "./types.ts";

const [MOST_READINGS, LONGEST_SECONDS] = [8, 10];

/** Each field lately: over a waveform's latest second, or the readings of the last ten. */
export class RecentReadings {
  #block: Block | undefined;
  #readings: { values: number[]; seconds: number }[] = [];

  takeBlock(block: Block): void {
    this.#block = block;
  }

  takeReading(values: number[], seconds: number): void {
    const kept = this.#readings.filter((reading) => seconds - reading.seconds < LONGEST_SECONDS);
    this.#readings = [...kept, { values, seconds }].slice(-MOST_READINGS);
  }

  /** Empty until there is something to tell. */
  get fields(): FieldReading[] {
    return this.#block?.fields.map((field) => ({
      mean: field.mean,
      rms: Math.sqrt(field.variance),
      peak: peakOf(field),
    })) ??
      this.#readings[0]?.values.map((_, at) => {
        const values = this.#readings.map((reading) => reading.values[at]);
        const centre = mean(values);
        const distances = values.map((value) => Math.abs(value - centre));
        return { mean: centre, rms: Math.sqrt(mean(distances.map((far) => far * far))), peak: Math.max(...distances) };
      }) ?? [];
  }
}
