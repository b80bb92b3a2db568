import { chiefMode, LEVELS } from "../../history/buckets.ts";
import { type Bucket, MINUTE_MS } from "../../history/types.ts";

const [FIRST, SUM, SQUARES, LOWEST, HIGHEST, STRIDE] = [0, 1, 2, 3, 4, 5];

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

  add(rows: Float64Array, from = 0, to = 1): void {
    const sums = this.#sums;
    const dimension = sums.length / STRIDE | 0;
    for (let field = 0, place = 0; field < dimension; field++, place += STRIDE) {
      const start = from * dimension + field;
      if (this.#samples === 0) sums.set([rows[start], 0, 0, rows[start], rows[start]], place);
      const first = sums[place + FIRST];
      let sum = sums[place + SUM];
      let squares = sums[place + SQUARES];
      let lowest = sums[place + LOWEST];
      let highest = sums[place + HIGHEST];
      for (let at = start, end = to * dimension; at < end; at += dimension) {
        const value = rows[at];
        sum += value - first;
        squares += (value - first) * (value - first);
        if (value < lowest) lowest = value;
        if (value > highest) highest = value;
      }
      sums[place + SUM] = sum;
      sums[place + SQUARES] = squares;
      sums[place + LOWEST] = lowest;
      sums[place + HIGHEST] = highest;
    }
    this.#samples += to - from;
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
