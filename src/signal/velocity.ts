import { LowPass } from "./low_pass.ts";
import { Spectrum } from "./spectrum.ts";

/** The band of ISO 20816, in Hz. */
export const [LOWEST_HZ, HIGHEST_HZ] = [10, 1000];
/** Below this rate, next to nothing of the band is left. */
export const LEAST_RATE_HZ = 40;
/** A faster waveform is thinned to between this and twice this. */
const THINNED_RATE_HZ = 4096;
const CUTOFF_HZ = 1400;
/** A shorter burst would lose too much of the band's low end. */
const SHORTEST_SECONDS = 0.075;
/** The window spreads a tone over this many bins on each side. */
const SPREAD = 1.5;

/** The RMS velocity of one field, from its acceleration, a second or two at a time. */
export class VelocityMeter {
  readonly rateHz: number;
  readonly #thinning: number;
  readonly #values: Float32Array;
  #lowPass: LowPass | undefined;
  /** The first value, which takes gravity away before the filter and the floats see it. */
  #offset = NaN;
  #skipped = 0;
  #length = 0;

  constructor(rateHz: number) {
    this.rateHz = rateHz;
    this.#thinning = Math.max(1, Math.floor(rateHz / THINNED_RATE_HZ));
    this.#values = new Float32Array(2 ** Math.ceil(Math.log2(rateHz / this.#thinning)));
  }

  /**
   * Takes an acceleration. At the end of a window, gives the velocity in the same unit times seconds. `rateHz` is the
   * best that is known by now.
   */
  add(value: number, rateHz: number): number | undefined {
    if (Number.isNaN(this.#offset)) {
      this.#offset = value;
      if (this.#thinning > 1) this.#lowPass = new LowPass(CUTOFF_HZ / this.rateHz);
    }
    const filtered = this.#lowPass ? this.#lowPass.filter(value - this.#offset) : value - this.#offset;
    if (++this.#skipped < this.#thinning) return undefined;
    this.#skipped = 0;
    this.#values[this.#length++] = filtered;
    if (this.#length < this.#values.length) return undefined;
    const velocity = this.#measure(rateHz / this.#thinning);
    // A wild reading must not stay the offset.
    if (!this.#lowPass || Math.abs(filtered) > 1e3 * Math.abs(value)) this.#offset = NaN;
    return velocity;
  }

  /** Ends the window where the waveform breaks off. Gives nothing if too little of it is left. */
  interrupt(rateHz: number): number | undefined {
    const thinnedHz = rateHz / this.#thinning;
    const isEnough = this.#length >= Math.max(32, SHORTEST_SECONDS * thinnedHz);
    const velocity = isEnough ? this.#measure(thinnedHz) : undefined;
    this.#offset = NaN;
    this.#length = 0;
    return velocity;
  }

  #measure(rateHz: number): number {
    const values = this.#values;
    const length = this.#length;
    this.#length = 0;
    let total = 0;
    for (let at = 0; at < length; at++) total += values[at];
    const power = Spectrum.of(values.length).measure(values, 0, length, total / length);
    const spreadHz = SPREAD * rateHz / length;
    const [fromHz, toHz] = [Math.max(LOWEST_HZ - spreadHz, spreadHz), HIGHEST_HZ + spreadHz];
    let variance = 0;
    for (let bin = 1; bin < power.length; bin++) {
      const hertz = bin * rateHz / values.length;
      if (hertz >= fromHz && hertz <= toHz) variance += power[bin] / (2 * Math.PI * hertz) ** 2;
    }
    return Math.sqrt(variance);
  }
}
