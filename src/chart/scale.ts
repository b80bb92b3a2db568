import { clamp } from "../common/arithmetic.ts";

/** Maps values to pixels. */
export class Scale {
  readonly low: number;
  readonly high: number;
  readonly #from: number;
  readonly #to: number;

  constructor(low: number, high: number, from: number, to: number) {
    [low, high] = [low, high].map((value) => clamp(value, -1e100, 1e100));
    const padding = high > low ? 0 : Math.abs(low) / 100 || 1;
    [this.low, this.high, this.#from, this.#to] = [low - padding, high + padding, from, to];
  }

  /** To a tenth of a pixel, and never off the scale. */
  pixel(value: number): number {
    const share = clamp((value - this.low) / (this.high - this.low), 0, 1);
    return Math.round(10 * (this.#from + share * (this.#to - this.#from))) / 10;
  }

  /** Round values, up to about `most` of them. */
  ticks(most: number): number[] {
    const least = (this.high - this.low) / most;
    const decade = 10 ** Math.floor(Math.log10(least));
    const step = decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
    const first = Math.ceil(this.low / step);
    return Array.from({ length: most + 1 }, (_, at) => Number(((first + at) * step).toPrecision(12)))
      .filter((value) => value <= this.high);
  }
}
