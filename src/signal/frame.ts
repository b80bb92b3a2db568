import { Block, heap } from "../detector/kernel/heap.ts";
import { framePower } from "../detector/kernel/kernel.wasm";
import { hann, powerScale } from "./hann.ts";

/**
 * Short, so that a run of 20 s at 10 Hz still holds several. Frames of 64 tell closer tones apart, but take twice as
 * long to, and are no better in noise.
 */
export const FRAME = 32;
const HALF = FRAME / 2;
const WINDOW = Float64Array.from({ length: HALF + 1 }, (_, at) => hann(at, FRAME));
/** All frames share these, in the kernel's heap. */
const [FOLDED, SQUARES, WAVES] = [FRAME, HALF + 1, (HALF / 2 + 1) * FRAME].map((doubles) => new Block(8 * doubles));
const POWER = new Float64Array(HALF + 1);

for (let bin = 0, at = WAVES.address / 8; bin <= HALF / 2; bin++) {
  for (let step = 1; step <= HALF; step++, at += 2) {
    const angle = 2 * Math.PI * bin * step / FRAME;
    heap.f64.set([Math.cos(angle), Math.sin(angle)], at);
  }
}

/** The samples of one short spectrum. At this length the SIMD kernel is several times as quick as `Spectrum`. */
export class Frame {
  /** Field after field. */
  readonly values: Float64Array;
  taken = 0;
  readonly #dimension: number;

  constructor(dimension: number) {
    this.values = new Float64Array(dimension * FRAME);
    this.#dimension = dimension;
  }

  /** Takes rows until it is full, and gives the next. */
  fill(rows: Float64Array, from: number, to: number): number {
    const { values, taken } = this;
    const dimension = this.#dimension;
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

  /** Of one field, once it is full. A large offset costs no precision. */
  mean(field: number): number {
    const { values } = this;
    const start = field * FRAME;
    const first = values[start];
    let sum = 0;
    for (let at = start, end = start + FRAME; at < end; at++) sum += values[at] - first;
    return first + sum / FRAME;
  }

  /** A field's variance in each bin, under a Hann window. It is good until any frame is next asked. */
  power(field: number, mean: number): Float64Array {
    const { values } = this;
    const doubles = heap.f64;
    const window = WINDOW;
    const power = POWER;
    const half = HALF;
    let at = FOLDED.address >>> 3;
    for (let step = 1, early = field * FRAME + 1, late = early + FRAME - 2; step <= half; step++) {
      const first = values[early++] - mean;
      // The middle value has no partner.
      const second = step === half ? 0 : values[late--] - mean;
      doubles[at++] = window[step] * (first + second);
      doubles[at++] = window[step] * (first - second);
    }
    framePower(SQUARES.address, FOLDED.address, WAVES.address, half);
    const scale = powerScale(FRAME, FRAME);
    at = SQUARES.address >>> 3;
    for (let bin = 0; bin <= half; bin++) power[bin] = scale * doubles[at + bin];
    power[0] /= 2;
    power[half] /= 2;
    return power;
  }
}
