import { chiefMode, LEVELS } from "../../history/buckets.ts";
import { type Bucket, MINUTE_MS } from "../../history/types.ts";

const [FIRST, SUM, SQUARES, LOWEST, HIGHEST, STRIDE] = [0, 1, 2, 3, 4, 5];
/** The history keeps float32. */
const LARGEST = 1e30;

/** Sums up a channel's present minute. */
export class MinuteMeter {
  /** For each field. The sums are of the differences from its first reading. */
  readonly #sums: Float64Array;
  #samples = 0;
  #seconds = 0;
  readonly #runningSeconds = new Map<string, number>();

  constructor(dimension: number) {
    this.#sums = new Float64Array(STRIDE * dimension);
  }

  add(values: Float64Array): void {
    const sums = this.#sums;
    const isFirst = this.#samples++ === 0;
    for (let field = 0, at = 0; field < values.length; field++, at += STRIDE) {
      const value = Math.max(-LARGEST, Math.min(values[field], LARGEST));
      if (isFirst) sums.set([value, 0, 0, value, value], at);
      const step = value - sums[at + FIRST];
      sums[at + SUM] += step;
      sums[at + SQUARES] += step * step;
      if (value < sums[at + LOWEST]) sums[at + LOWEST] = value;
      if (value > sums[at + HIGHEST]) sums[at + HIGHEST] = value;
    }
  }

  spend(seconds: number, mode: string, isRunning: boolean): void {
    this.#seconds += seconds;
    this.#runningSeconds.set(mode, (this.#runningSeconds.get(mode) ?? 0) + (isRunning ? seconds : 0));
  }

  rename(from: string, to: string): void {
    const seconds = this.#runningSeconds.get(from);
    if (this.#runningSeconds.delete(from)) this.#runningSeconds.set(to, seconds!);
  }

  /** What it has so far, as the minute that begins at a time. Undefined if that is nothing. */
  bucket(start: number): Bucket | undefined {
    const [samples, seconds, sums] = [this.#samples, this.#seconds, this.#sums];
    if (samples === 0 && seconds === 0) return undefined;
    const levels = new Float32Array(samples > 0 ? sums.length / STRIDE * LEVELS : 0);
    for (let at = 0; at < sums.length && samples > 0; at += STRIDE) {
      const shift = sums[at + SUM] / samples;
      const rms = Math.sqrt(Math.max(sums[at + SQUARES] / samples - shift * shift, 0));
      levels.set([sums[at + FIRST] + shift, rms, sums[at + LOWEST], sums[at + HIGHEST]], at / STRIDE * LEVELS);
    }
    const modes = Array.from(this.#runningSeconds, ([mode, runningSeconds]) => ({ mode, runningSeconds }));
    const runningSeconds = modes.reduce((sum, mode) => sum + mode.runningSeconds, 0);
    return { start, end: start + MINUTE_MS, samples, seconds, runningSeconds, mode: chiefMode(modes), levels };
  }

  clear(): void {
    this.#samples = this.#seconds = 0;
    this.#runningSeconds.clear();
  }
}
