import { Block, doublesAt, heap } from "../detector/kernel/heap.ts";
import { framePower, frameSpread } from "../detector/kernel/kernel.wasm";
import { hann, powerScale } from "./hann.ts";

/**
 * Short, so that a run of 20 s at 10 Hz still holds several. Frames of 64 tell closer tones apart, but take twice as
 * long to, and are no better in noise.
 */
export const FRAME = 32;
const HALF = FRAME / 2;
/** All frames share these, in the kernel's heap. */
const [VALUES, FOLDED, POWER, SPREAD] = [FRAME, FRAME, HALF + 1, 5].map((doubles) => new Block(8 * doubles));
const WAVES = new Block(8 * (HALF / 2 + 1) * FRAME);
let power: Float64Array = new Float64Array();

for (let bin = 0, at = WAVES.address / 8; bin <= HALF / 2; bin++) {
  for (let step = 1; step <= HALF; step++, at += 2) {
    const angle = 2 * Math.PI * bin * step / FRAME;
    // Bin 0 stands for both ends of the spectrum, and the kernel counts the middle value twice.
    const scale = Math.sqrt(powerScale(FRAME, FRAME) / (bin === 0 ? 2 : 1));
    const weight = scale * hann(step, FRAME) / (step === HALF ? 2 : 1);
    heap.f64.set([weight * Math.cos(angle), weight * Math.sin(angle)], at);
  }
}

/** How a field's values in a frame lie. */
export interface Spread {
  /** Sums of powers about the mean. */
  squares: number;
  fourths: number;
  lowest: number;
  highest: number;
  /** The smallest between two neighbours that differ, or infinity. */
  step: number;
}

/** The samples of one short spectrum. At this length the SIMD kernel is several times as quick as `Spectrum`. */
export class Frame {
  /** Field after field. */
  readonly values: Float64Array;
  taken = 0;
  /** Of the field that was last measured. */
  mean = 0;
  readonly #columns: Float64Array[];

  constructor(dimension: number) {
    this.values = new Float64Array(dimension * FRAME);
    this.#columns = Array.from({ length: dimension }, (_, at) => this.values.subarray(at * FRAME, (at + 1) * FRAME));
  }

  /** Takes rows until it is full, and gives the next. */
  fill(rows: Float64Array, from: number, to: number): number {
    const { values, taken } = this;
    const dimension = this.#columns.length;
    const last = Math.min(to, from + FRAME - taken);
    for (let field = 0; field < dimension; field++) {
      let place = field * FRAME + taken;
      for (let at = from * dimension + field, end = last * dimension; at < end; at += dimension) {
        values[place++] = rows[at];
      }
    }
    this.taken += last - from;
    return last;
  }

  /** A field's variance in each bin, under a Hann window, once it is full. It is good until any frame is next measured. */
  measure(field: number): Float64Array {
    heap.f64.set(this.#columns[field], VALUES.address >>> 3);
    this.mean = framePower(POWER.address, VALUES.address, FOLDED.address, WAVES.address, HALF);
    // A view is left empty when the heap grows.
    if (power.length === 0) power = doublesAt(POWER.address, HALF + 1);
    return power;
  }

  /** Of the field that was just measured. */
  spread(): Spread {
    frameSpread(SPREAD.address, VALUES.address, FRAME, this.mean);
    const { f64 } = heap;
    const at = SPREAD.address >>> 3;
    return { squares: f64[at], fourths: f64[at + 1], lowest: f64[at + 2], highest: f64[at + 3], step: f64[at + 4] };
  }
}
