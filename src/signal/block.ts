import { Spectrum } from "./spectrum.ts";

/** Short, so that a run of 20 s at 10 Hz still holds several. */
export const FRAME = 32;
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
  readonly #spectrum = Spectrum.of(FRAME);
  /** The open frame, field after field. */
  readonly #frame: Float64Array;
  readonly #sums: Float64Array;
  #taken = 0;
  #summed = 0;
  #isFresh = true;

  constructor(dimension: number) {
    this.resolution = Array(dimension).fill(0);
    this.#frame = new Float64Array(dimension * FRAME);
    this.#sums = new Float64Array(dimension * STRIDE);
  }

  /** Takes a sample, and gives the block that it completes, if any. */
  add(values: Float64Array): Block | undefined {
    for (let field = 0; field < values.length; field++) this.#frame[field * FRAME + this.#taken] = values[field];
    if (++this.#taken < FRAME) return undefined;
    this.#taken = 0;
    for (let field = 0; field < values.length; field++) this.#sumFrame(field);
    this.#isFresh = false;
    return ++this.#summed >= this.frames ? this.#close() : undefined;
  }

  /** Ends the block where the waveform breaks off, so that no frame spans the gap. */
  interrupt(): Block | undefined {
    this.#taken = 0;
    this.#isFresh = true;
    return this.#summed > 0 ? this.#close() : undefined;
  }

  #sumFrame(field: number): void {
    const frame = this.#frame;
    const sums = this.#sums;
    const [start, at] = [field * FRAME, field * STRIDE];
    let total = 0;
    for (let i = start; i < start + FRAME; i++) total += frame[i] - frame[start];
    const mean = frame[start] + total / FRAME;
    if (this.#summed === 0) {
      sums.fill(0, at + SHIFT, at + STRIDE);
      sums[at + LOWEST] = sums[at + HIGHEST] = mean;
      if (this.#isFresh) sums[at + ORIGIN] = mean;
    }
    let [squares, fourths, step] = [0, 0, this.resolution[field] || Infinity];
    for (let i = start; i < start + FRAME; i++) {
      const value = frame[i];
      const square = (value - mean) * (value - mean);
      squares += square;
      fourths += square * square;
      if (value < sums[at + LOWEST]) sums[at + LOWEST] = value;
      if (value > sums[at + HIGHEST]) sums[at + HIGHEST] = value;
      const change = i > start ? Math.abs(value - frame[i - 1]) : 0;
      if (change < step && change > 0) step = change;
    }
    if (step < Infinity) this.resolution[field] = step;
    const shift = mean - sums[at + ORIGIN];
    sums[at + SHIFT] += shift;
    sums[at + SQUARED_SHIFT] += shift * shift;
    sums[at + SQUARES] += squares;
    sums[at + FOURTHS] += fourths;
    const power = this.#spectrum.measure(frame, start, FRAME, mean);
    for (let band = 1; band < BANDS; band++) sums[at + POWERS + band] += power[band];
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
