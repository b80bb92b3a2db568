import { decibels, LEAST_POWER, sum } from "../common/arithmetic.ts";
import { BANDS, type Block, pool } from "../signal/block.ts";
import type { Gatherer } from "./signal_kind.ts";

// A waveform's fingerprint holds these for each field. All but the mean are in dB.
export const [MEAN, LEVEL, KURTOSIS, FIRST_BAND] = [0, 1, 2, 3];
export const WIDTH = FIRST_BAND + BANDS;

/** A last digit that flickers, or stops flickering, stays under this variance. */
export function flickerOf(resolution: number): number {
  return resolution * resolution / 4;
}

/** What a quieter field counts as. It is never zero. */
function leastVarianceOf(resolution: number): number {
  return Math.max(flickerOf(resolution), LEAST_POWER);
}

/** A field's variance in dB, and no less than its flicker's. */
export function flooredLevel(variance: number, resolution: number): number {
  return decibels(Math.max(variance, leastVarianceOf(resolution)));
}

/** The variance in each of a field's bands, and no less than their share of its flicker. */
export function flooredBands(bands: readonly number[], resolution: number): number[] {
  const least = Math.max(leastVarianceOf(resolution) / BANDS, LEAST_POWER);
  return bands.map((power) => Math.max(power, least));
}

function fingerprintOf({ fields }: Block, resolution: readonly number[]): number[] {
  const fingerprint: number[] = [];
  fields.forEach(({ mean, variance, fourthMoment, bands }, field) => {
    const flicker = leastVarianceOf(resolution[field]);
    const kurtosis = (fourthMoment + 6 * variance * flicker + 3 * flicker ** 2) / (variance + flicker) ** 2;
    fingerprint.push(mean, flooredLevel(variance, resolution[field]), decibels(kurtosis));
    for (const power of flooredBands(bands, resolution[field])) fingerprint.push(decibels(power));
  });
  return fingerprint;
}

/** One of the values above, for each field. */
export function column(fingerprint: readonly number[], place: number): number[] {
  const values: number[] = [];
  for (let at = place; at < fingerprint.length; at += WIDTH) values.push(fingerprint[at]);
  return values;
}

/** The variance in each of a field's bands. */
export function bandPowers(fingerprint: readonly number[], field: number): number[] {
  return fingerprint.slice(field * WIDTH + FIRST_BAND, (field + 1) * WIDTH).map((level) => 10 ** (level / 10));
}

/** Pools blocks into fingerprints. Of four or more the loudest is left out, so that one knock spoils nothing. */
export class BlockGatherer implements Gatherer<Block> {
  readonly #resolution: readonly number[];
  readonly #isEnough: (samples: number, seconds: number) => boolean;
  #loudest: Block | undefined;
  #others: Block | undefined;
  #blocks = 0;
  #seconds = 0;

  constructor(resolution: readonly number[], isEnough: (samples: number, seconds: number) => boolean) {
    this.#resolution = resolution;
    this.#isEnough = isEnough;
  }

  add(block: Block, seconds: number): number[] | undefined {
    const loudest = this.#loudest;
    const varianceOf = ({ fields }: Block): number => sum(fields.map(({ variance }) => variance));
    const isLoudest = !loudest || varianceOf(block) > varianceOf(loudest);
    if (isLoudest) this.#loudest = block;
    if (loudest) this.#others = pool(this.#others, isLoudest ? loudest : block);
    this.#blocks++;
    this.#seconds += seconds;
    const samples = this.#loudest!.samples + (this.#others?.samples ?? 0);
    return this.#isEnough(samples + block.samples / 2, this.#seconds) ? this.flush() : undefined;
  }

  flush(): number[] | undefined {
    if (!this.#loudest) return undefined;
    const whole = this.#blocks >= 4 ? this.#others! : pool(this.#others, this.#loudest);
    this.#loudest = this.#others = undefined;
    this.#blocks = this.#seconds = 0;
    return fingerprintOf(whole, this.#resolution);
  }
}
