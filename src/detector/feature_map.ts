import type { Distribution } from "./distribution.ts";
import { drawFrequencies, type FrequencyOptions, frequencyTable, paddedAxes, PERIOD } from "./frequencies.ts";
import { Block, heap } from "./kernel/heap.ts";
import { addFeatures } from "./kernel/kernel.wasm";
import { KERNELS } from "./kernels.ts";
import { refuse, type StateReader, type StateWriter } from "./saved_state.ts";

// Farther out, a double cannot tell one bandwidth from the next. The odd third keeps it from wrapping onto zero.
const FARTHEST = 2 ** 50 + Math.round(PERIOD / 3);

/** The kernel takes up to this many samples in a call, and is over twice as fast on them as on one. */
const MOST_POINTS = 16;
/** The kernel's sums are whole numbers of this. */
const SUM_STEP = 2 ** -21;
/** Fewer wait where they are large. */
const MOST_WAITING_VALUES = 384;

/**
 * Random Fourier features of a kernel, left unnormalised: each vector has length √features.
 *
 * They are made in float32, so a sample is first scaled, centred and wrapped in float64. Wrapping changes no feature,
 * and unlike clamping it leaves the map sharp around any value, even when the centre was a wild reading.
 */
export class FeatureMap {
  /** Vectors of four frequencies. */
  readonly groups: number;
  /** Doubles in a sum of features. */
  readonly length: number;
  readonly options: Required<FrequencyOptions>;
  readonly #table: Block;
  readonly #scale: Float64Array;
  readonly #centre: Float64Array;
  /** Samples whose features are yet to be made. */
  readonly #points: Block;
  readonly #axes: number;
  readonly #capacity: number;
  #waiting = 0;

  constructor({ dimension, features, seed, kernel = "gaussian" }: FrequencyOptions) {
    this.options = { dimension, features, seed, kernel };
    this.groups = Math.ceil(features / 4);
    this.length = 8 * this.groups;
    this.#table = frequencyTable(this.options);
    this.#scale = new Float64Array(dimension).fill(1);
    this.#centre = new Float64Array(dimension);
    this.#axes = paddedAxes(dimension);
    this.#capacity = Math.min(Math.ceil(MOST_WAITING_VALUES / this.#axes), MOST_POINTS);
    this.#points = new Block(4 * this.#axes * this.#capacity);
    heap.f32.fill(0, this.#points.address / 4, (this.#points.address + this.#points.bytes) / 4);
  }

  /** One width for all axes, or one for each. */
  setBandwidth(bandwidth: number | ArrayLike<number>): void {
    this.#scale.forEach((_, axis, scale) => {
      scale[axis] = Math.min(1 / (typeof bandwidth === "number" ? bandwidth : bandwidth[axis]), Number.MAX_VALUE);
    });
  }

  /** Moves the origin to a sample. That changes no distance between features, only their rounding. */
  centreOn(values: Float64Array, offset: number): void {
    for (let axis = 0; axis < this.#scale.length; axis++) {
      this.#centre[axis] = wrap(clamp(values[offset + axis] * this.#scale[axis]));
    }
  }

  /** Adds the features of samples from `offset` on to the sum at an address in the heap, by the next `flush` at latest. */
  add(values: Float64Array, offset: number, count: number, sum: number): void {
    while (count > 0) {
      const run = Math.min(count, this.#capacity - this.#waiting);
      this.#place(values, offset, run);
      if (this.#waiting === this.#capacity) this.flush(sum);
      offset += run * this.options.dimension;
      count -= run;
    }
  }

  /** Brings the sum up to date. When that is done changes none of its bits. */
  flush(sum: number): void {
    if (this.#waiting === 0) return;
    addFeatures(sum, this.#table.address, this.groups, this.#points.address, this.#axes, this.#waiting);
    this.#waiting = 0;
  }

  free(): void {
    this.#points.free();
  }

  /** The mean features of a known distribution, on the grid that makes sums of features exact. */
  meanOf(distribution: Distribution): Float64Array {
    const mean = Float64Array.from({ length: this.length }, (_, at) => at % 8 < 4 ? 0 : 1);
    drawFrequencies(this.options).forEach((turns, feature) => {
      const { cos, sin } = distribution(turns.map((value, axis) => 2 * Math.PI * value * this.#scale[axis]));
      if (!(Math.hypot(cos, sin) <= 1 + 1e-9)) {
        throw new RangeError(`Cannot use the distribution: cos ${cos} and sin ${sin} are not within the unit circle`);
      }
      const shift = 2 * Math.PI * turns.reduce((phase, value, axis) => phase + value * this.#centre[axis], 0);
      const at = 8 * Math.floor(feature / 4) + feature % 4;
      mean[at] = sin * Math.cos(shift) - cos * Math.sin(shift);
      mean[at + 4] = cos * Math.cos(shift) + sin * Math.sin(shift);
    });
    return mean.map((value) => Math.round(value / SUM_STEP) * SUM_STEP);
  }

  save(state: StateWriter): void {
    const { dimension, features, seed, kernel } = this.options;
    // Released states are Gaussian and name no kernel. Any other leads with a negative number, which no dimension is.
    if (kernel !== "gaussian") state.write(-KERNELS.indexOf(kernel));
    state.write(dimension, features, seed, this.#scale, this.#centre);
  }

  restore(state: StateReader): void {
    const kernel = state.peek() < 0 ? KERNELS[-state.number()] ?? "unknown" : "gaussian";
    if (kernel !== this.options.kernel) refuse(`its kernel is ${kernel}, not ${this.options.kernel}`);
    state.expect("dimension", this.options.dimension);
    state.expect("number of features", this.options.features);
    state.expect("seed", this.options.seed);
    state.fill(this.#scale);
    state.fill(this.#centre);
  }

  #place(values: Float64Array, offset: number, count: number): void {
    const floats = heap.f32;
    const axes = this.#axes;
    const { dimension } = this.options;
    const first = (this.#points.address >>> 2) + this.#waiting * axes | 0;
    const end = offset + count * dimension | 0;
    const reach = PERIOD / 2;
    for (let axis = 0; axis < dimension; axis++) {
      const scale = this.#scale[axis];
      const centre = this.#centre[axis];
      let squares = 0;
      for (
        let at = offset + axis | 0, point = first + axis;
        at < end;
        at = at + dimension | 0, point = point + axes | 0
      ) {
        const near = values[at] * scale - centre;
        floats[point] = near;
        squares += near * near;
      }
      if (squares < reach * reach) continue;
      // A call in the loop above, even one never made, would slow it.
      for (let at = offset + axis, point = first + axis; at < end; at += dimension, point += axes) {
        const scaled = values[at] * scale;
        if (!(Math.abs(scaled - centre) < reach)) floats[point] = wrap(clamp(scaled) - centre);
      }
    }
    this.#waiting += count;
  }
}

function clamp(value: number): number {
  return value > FARTHEST ? FARTHEST : value < -FARTHEST ? -FARTHEST : value;
}

function wrap(value: number): number {
  return value - PERIOD * Math.floor(value / PERIOD + 0.5);
}
