import type { Scratch } from "../scratch.ts";

/** A block starts with where the one before it and the one after it are, its records' width, and their count. */
const [BEFORE, AFTER, WIDTH, COUNT, HEADER] = [0, 1, 2, 3, 4];
const BLOCK_NUMBERS = 512;

/** Records of numbers in linked blocks, so that many lists share one scratch and each can be read from either end. */
export class RecordList {
  readonly #scratch: Scratch;
  #block = new Float64Array();
  #first = -1;
  #last = -1;

  constructor(scratch: Scratch) {
    this.#scratch = scratch;
  }

  add(record: ArrayLike<number>): void {
    const width = record.length;
    if (this.#block[WIDTH] !== width || HEADER + (this.#block[COUNT] + 1) * width > this.#block.length) {
      this.#flush();
      if (this.#block.length < HEADER + width) this.#block = new Float64Array(HEADER + Math.max(BLOCK_NUMBERS, width));
      this.#block[WIDTH] = width;
    }
    this.#block.set(record, HEADER + this.#block[COUNT]++ * width);
  }

  /** A record is valid until the next is asked for. */
  *records(backwards: boolean): Generator<Float64Array, undefined> {
    this.#flush();
    const block = new Float64Array(this.#block.length);
    for (let at = backwards ? this.#last : this.#first; at >= 0; at = block[backwards ? BEFORE : AFTER]) {
      this.#scratch.read(new Uint8Array(block.buffer), at);
      const [width, count] = [block[WIDTH], block[COUNT]];
      for (let index = 0; index < count; index++) {
        const start = HEADER + (backwards ? count - 1 - index : index) * width;
        yield block.subarray(start, start + width);
      }
    }
  }

  #flush(): void {
    const block = this.#block;
    if (!block[COUNT]) return;
    [block[BEFORE], block[AFTER]] = [this.#last, -1];
    const at = this.#scratch.append(new Uint8Array(block.buffer, 0, 8 * (HEADER + block[COUNT] * block[WIDTH])));
    if (this.#last < 0) this.#first = at;
    else this.#scratch.write(new Uint8Array(Float64Array.of(at).buffer), this.#last + 8 * AFTER);
    this.#last = at;
    block[COUNT] = 0;
  }
}
