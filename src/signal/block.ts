import { FRAME, Frame } from "./frame.ts";

/** Band 0 holds what is too slow to show within a frame. Band b is centred on b/FRAME of the sample rate. */
export const BANDS = FRAME / 2 + 1;

/** One field over some frames. */
export interface FieldSums {
  mean: number;
  /** About the mean. */
  variance: number;
  /** The mean fourth power, which impacts raise far more than they do the variance. */
  fourthMoment: number;
  lowest: number;
  highest: number;
  /** The variance in each band. */
  bands: number[];
}

/** A stretch of a waveform, summed up. */
export interface Block {
  samples: number;
  fields: FieldSums[];
}

/** The farthest that a field went from its mean. */
export function peakOf({ mean, lowest, highest }: FieldSums): number {
  return Math.max(highest - mean, mean - lowest);
}

/** Pools a block into another. A shift between their means is not counted as vibration. */
export function pool(target: Block | undefined, source: Block): Block {
  if (!target) return { ...source, fields: source.fields.map((field) => ({ ...field, bands: [...field.bands] })) };
  const share = source.samples / (target.samples += source.samples);
  target.fields.forEach((into, at) => {
    const from = source.fields[at];
    into.mean += share * (from.mean - into.mean);
    into.variance += share * (from.variance - into.variance);
    into.fourthMoment += share * (from.fourthMoment - into.fourthMoment);
    into.lowest = Math.min(into.lowest, from.lowest);
    into.highest = Math.max(into.highest, from.highest);
    for (let band = 0; band < BANDS; band++) into.bands[band] += share * (from.bands[band] - into.bands[band]);
  });
  return target;
}

/** The edges of some neighbouring bands, as shares of the sample rate. */
export function edgesOf(firstBand: number, lastBand: number): [number, number] {
  return [Math.max(0, firstBand - 0.5) / FRAME, Math.min(lastBand + 0.5, FRAME / 2) / FRAME];
}

// What is summed for each field while a block is open. Frames' means are taken from the one before the block.
const [ORIGIN, SHIFT, SQUARED_SHIFT, SQUARES, FOURTHS, LOWEST, HIGHEST, POWERS] = [0, 1, 2, 3, 4, 5, 6, 7];
const STRIDE = POWERS + BANDS;

/** Cuts a waveform into frames, and sums those up into blocks. */
export class BlockMeter {
  /** Frames in a block. It may change at any time. */
  frames = 1;
  /** Each field's smallest step between two samples; 0 until it has varied. */
  readonly resolution: number[];
  readonly #frame: Frame;
  readonly #sums: Float64Array;
  #summed = 0;
  #isFresh = true;

  constructor(dimension: number) {
    this.resolution = Array(dimension).fill(0);
    this.#frame = new Frame(dimension);
    this.#sums = new Float64Array(dimension * STRIDE);
  }

  /** How many samples it takes to complete the block. */
  get samplesLeft(): number {
    return Math.max(1, this.frames - this.#summed) * FRAME - this.#frame.taken;
  }

  /** Takes rows, no more than `samplesLeft`, and gives the block that they complete, if any. */
  add(rows: Float64Array, from = 0, to = 1): Block | undefined {
    const frame = this.#frame;
    while (from < to) {
      from = frame.fill(rows, from, to);
      if (frame.taken < FRAME) break;
      frame.taken = 0;
      for (let field = 0; field < this.resolution.length; field++) this.#sumFrame(field);
      this.#isFresh = false;
      if (++this.#summed >= this.frames) return this.#close();
    }
    return undefined;
  }

  /** Ends the block where the waveform breaks off, so that no frame spans the gap. */
  interrupt(): Block | undefined {
    this.#frame.taken = 0;
    this.#isFresh = true;
    return this.#summed > 0 ? this.#close() : undefined;
  }

  #sumFrame(field: number): void {
    const sums = this.#sums;
    const at = field * STRIDE;
    const power = this.#frame.measure(field);
    const { mean } = this.#frame;
    if (this.#summed === 0) {
      sums.fill(0, at + SHIFT, at + STRIDE);
      sums[at + LOWEST] = sums[at + HIGHEST] = mean;
      if (this.#isFresh) sums[at + ORIGIN] = mean;
    }
    const { squares, fourths, lowest, highest, step } = this.#frame.spread();
    if (lowest < sums[at + LOWEST]) sums[at + LOWEST] = lowest;
    if (highest > sums[at + HIGHEST]) sums[at + HIGHEST] = highest;
    if (step < (this.resolution[field] || Infinity)) this.resolution[field] = step;
    const shift = mean - sums[at + ORIGIN];
    sums[at + SHIFT] += shift;
    sums[at + SQUARED_SHIFT] += shift * shift;
    sums[at + SQUARES] += squares;
    sums[at + FOURTHS] += fourths;
    for (let band = 1, place = at + POWERS; band < power.length; band++) sums[place + band] += power[band];
    // Band 0 has no sum of its own, so its place keeps the latest mean for the next block.
    sums[at + POWERS] = mean;
  }

  #close(): Block {
    const sums = this.#sums;
    const frames = this.#summed;
    const samples = frames * FRAME;
    this.#summed = 0;
    const fields = this.resolution.map((_, field): FieldSums => {
      const at = field * STRIDE;
      const shift = sums[at + SHIFT];
      const mean = sums[at + ORIGIN] + shift / frames;
      // The mean before the block counts too, so that a block of one frame has a slow band.
      const bands = [Math.max(0, sums[at + SQUARED_SHIFT] - shift * shift / (frames + 1)) / frames];
      for (let band = 1; band < BANDS; band++) bands.push(sums[at + POWERS + band] / frames);
      const within = sums[at + SQUARES] / samples;
      const between = Math.max(0, sums[at + SQUARED_SHIFT] - shift * shift / frames) / frames;
      sums[at + ORIGIN] = sums[at + POWERS];
      return {
        mean,
        variance: within + between,
        // The slow part counts as normal noise.
        fourthMoment: sums[at + FOURTHS] / samples + 6 * within * between + 3 * between * between,
        lowest: sums[at + LOWEST],
        highest: sums[at + HIGHEST],
        bands,
      };
    });
    return { samples, fields };
  }
}
