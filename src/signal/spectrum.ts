import FFT from "fft.js";
import { hann, powerScale } from "./hann.ts";

const bySize = new Map<number, Spectrum>();

/** The power spectrum of a frame, under a Hann window. It keeps nothing, so all channels share one of each size. */
export class Spectrum {
  /** Of the latest frame: the variance in each bin, from 0 to half the size. */
  readonly power: Float64Array;
  readonly #transform: FFT;
  readonly #window: Float64Array;
  readonly #input: Float64Array;
  readonly #output: Float64Array;

  /** `size` is a power of two. */
  static of(size: number): Spectrum {
    if (!bySize.has(size)) bySize.set(size, new Spectrum(size));
    return bySize.get(size)!;
  }

  private constructor(size: number) {
    this.power = new Float64Array(size / 2 + 1);
    this.#transform = new FFT(size);
    this.#window = Float64Array.from({ length: size }, (_, at) => hann(at, size));
    this.#input = new Float64Array(size);
    this.#output = new Float64Array(2 * size);
  }

  /** Measures the `length` values from `start` on, about their `mean`. A short frame is padded with zeros. */
  measure(values: Float64Array | Float32Array, start: number, length: number, mean: number): Float64Array {
    const { power } = this;
    const input = this.#input;
    const output = this.#output;
    if (length === input.length) {
      for (let at = 0; at < length; at++) input[at] = (values[start + at] - mean) * this.#window[at];
    } else {
      for (let at = 0; at < length; at++) input[at] = (values[start + at] - mean) * hann(at, length);
      input.fill(0, length);
    }
    this.#transform.realTransform(output, input);
    const scale = powerScale(length, input.length);
    for (let bin = 0; bin < power.length; bin++) power[bin] = scale * (output[2 * bin] ** 2 + output[2 * bin + 1] ** 2);
    power[0] /= 2;
    power[power.length - 1] /= 2;
    return power;
  }
}
