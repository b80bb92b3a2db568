import type { StateReader, StateWriter } from "../detector/saved_state.ts";

/** Frames in the newest stretches. There are two of each length, and then of twice that. */
const SHORTEST = 16;
const CAPACITY = 12;

/** Where a field's power went. Frequencies are shares of the sample rate. */
export interface PitchShift {
  field: number;
  from: number;
  to: number;
  /** The deviation of the spectrum before, if it moved evenly, over how far it has now moved. */
  unrest: number;
}

/** Each field's mean spectrum over stretches of frames that grow longer with age, in constant memory. */
export class PastSpectra {
  readonly #bins: number;
  readonly #width: number;
  /** Sums of shares, oldest stretch first. The last in use is still open. */
  readonly #sums: Float32Array;
  #frames = [0];

  constructor(dimension: number, bins: number) {
    this.#bins = bins;
    this.#width = dimension * bins;
    this.#sums = new Float32Array((CAPACITY + 1) * this.#width);
  }

  /** Takes each bin's share of a field's power in a frame. Bin 0 is left out. */
  add(field: number, shares: Float64Array): void {
    const at = (this.#frames.length - 1) * this.#width + field * this.#bins - 1;
    const sums = this.#sums;
    for (let bin = 1; bin < shares.length; bin++) sums[at + bin] += shares[bin];
  }

  endFrame(): void {
    const frames = this.#frames;
    if (++frames[frames.length - 1] < SHORTEST) return;
    for (let at = frames.length - 3; at >= 0 && frames[at] === frames[at + 2]; at -= 2) {
      const width = this.#width;
      for (let bin = at * width; bin < (at + 1) * width; bin++) this.#sums[bin] += this.#sums[bin + width];
      frames[at] *= 2;
      this.#remove(at + 1);
    }
    if (frames.length > CAPACITY) this.#remove(0);
    this.#stretch(frames.push(0) - 1).fill(0);
  }

  clear(): void {
    this.#frames = [0];
    this.#stretch(0).fill(0);
  }

  /** Explains a change that began `age` frames ago. The stretch that holds its start counts for neither side. */
  shift(age: number): PitchShift {
    const [earlier, later]: number[][] = [[], []];
    const used = [...this.#frames.keys()].filter((at) => this.#frames[at] > 0);
    let newer = 0;
    for (const at of used.toReversed()) {
      if (newer >= age || at === 0 && earlier.length === 0) earlier.push(at);
      if (newer + this.#frames[at] <= age || later.length === 0) later.push(at);
      newer += this.#frames[at];
    }
    const shifts = Array.from({ length: this.#width / this.#bins }, (_, field) => {
      const [before, after] = [this.#mean(earlier, field), this.#mean(later, field)];
      return { field, before, after, distance: distanceBetween(before, after) };
    });
    const { field, before, after, distance } = shifts.reduce((most, next) =>
      next.distance > most.distance ? next : most
    );
    const moved = distanceBetween(this.#mean(earlier.slice(0, 1), field), this.#mean(earlier.slice(-1), field));
    const frequency = (bin: number): number => (bin + 1) / (2 * this.#bins);
    const [from, to] = [frequency(excessOf(before, after)), frequency(excessOf(after, before))];
    return { field, from, to, unrest: moved / Math.sqrt(12) / distance || 0 };
  }

  save(state: StateWriter): void {
    state.write(this.#frames.length - 1, this.#frames, this.#sums.subarray(0, this.#frames.length * this.#width));
  }

  restore(state: StateReader): void {
    this.#frames = Array.from({ length: state.count(CAPACITY) + 1 }, () => state.count());
    state.fill(this.#sums.subarray(0, this.#frames.length * this.#width));
  }

  #stretch(at: number): Float32Array {
    return this.#sums.subarray(at * this.#width, (at + 1) * this.#width);
  }

  #remove(at: number): void {
    this.#sums.copyWithin(at * this.#width, (at + 1) * this.#width, this.#frames.length * this.#width);
    this.#frames.splice(at, 1);
  }

  #mean(stretches: number[], field: number): number[] {
    const frames = stretches.reduce((sum, at) => sum + this.#frames[at], 0);
    const share = (bin: number): number =>
      stretches.reduce((sum, at) => sum + this.#sums[at * this.#width + field * this.#bins + bin], 0) / frames;
    return Array.from({ length: this.#bins }, (_, bin) => share(bin));
  }
}

function distanceBetween(first: number[], second: number[]): number {
  return Math.hypot(...first.map((share, bin) => Math.sqrt(share) - Math.sqrt(second[bin])));
}

/** The bin, with a fraction, where a spectrum has most over another. */
function excessOf(spectrum: number[], other: number[]): number {
  const excess = spectrum.map((share, bin) => share - other[bin]);
  let peak = excess.indexOf(Math.max(...excess));
  // Between two close tones, the excess lies to the outside of each.
  for (const bin of [peak - 1, peak + 1]) if (spectrum[bin] > spectrum[peak]) peak = bin;
  const [left, middle, right] = [peak - 1, peak, peak + 1].map((bin) => Math.log(spectrum[bin]));
  // The top of a parabola through the three, which a tone under a Hann window nearly is in decibels.
  const offset = (left - right) / (2 * (left - 2 * middle + right));
  return middle >= Math.max(left, right) && Math.abs(offset) <= 0.5 ? peak + offset : peak;
}
