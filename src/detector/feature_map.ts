import type { Distribution } from "./distribution.ts";
import { drawFrequencies, type FrequencyOptions, frequencyTable, PERIOD } from "./frequencies.ts";
import { allocate, type Block, heap } from "./kernel/heap.ts";
import { addFeatures } from "./kernel/kernel.wasm";
import { KERNELS } from "./kernels.ts";
import { MAX_DIMENSION, MAX_FEATURES } from "./limits.ts";
import { refuse, type StateReader, type StateWriter } from "./saved_state.ts";

// Farther out, a double cannot tell one bandwidth from the next. The odd third keeps it from wrapping onto zero.
const FARTHEST = 2 ** 50 + Math.round(PERIOD / 3);

// Room for a point and its phases.
const POINT = allocate(4 * (MAX_DIMENSION + 16 + MAX_FEATURES));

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

  constructor({ dimension, features, seed, kernel = "gaussian" }: FrequencyOptions) {
    this.options = { dimension, features, seed, kernel };
    this.groups = Math.ceil(features / 4);
    this.length = 8 * this.groups;
    this.#table = frequencyTable(this.options);
    this.#scale = new Float64Array(dimension).fill(1);
    this.#centre = new Float64Array(dimension);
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

  /** Adds the features of the sample at `offset` to the sum at an address in the heap. */
  add(values: Float64Array, offset: number, sum: number): void {
    const scale = this.#scale;
    const centre = this.#centre;
    const floats = heap.f32;
    for (let axis = 0; axis < scale.length; axis++) {
      const scaled = values[offset + axis] * scale[axis];
      const near = scaled - centre[axis];
      floats[POINT / 4 + axis] = Math.abs(near) < PERIOD / 2 ? near : wrap(clamp(scaled) - centre[axis]);
    }
    addFeatures(sum, this.#table.address, this.groups, POINT, scale.length);
  }

  /** The mean features of a known distribution. */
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
    return mean;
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
}

function clamp(value: number): number {
  return value > FARTHEST ? FARTHEST : value < -FARTHEST ? -FARTHEST : value;
}

function wrap(value: number): number {
  return value - PERIOD * Math.floor(value / PERIOD + 0.5);
}
