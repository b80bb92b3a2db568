import { memory } from "./kernel.wasm";

const PAGE_BYTES = 65_536;
const CACHE_LINE_BYTES = 64;

/** The one WebAssembly memory that all detectors share. Growing replaces these views, so never keep one. */
export const heap: { f32: Float32Array; f64: Float64Array } = {
  f32: new Float32Array(memory.buffer),
  f64: new Float64Array(memory.buffer),
};

// The kernel's own constants lie below this.
let top = 4096;
const freeBySize = new Map<number, number[]>();

function allocate(bytes: number): number {
  const reused = freeBySize.get(bytes)?.pop();
  if (reused !== undefined) return reused;
  const shortfall = top + bytes - memory.buffer.byteLength;
  if (shortfall > 0) {
    try {
      memory.grow(Math.ceil(shortfall / PAGE_BYTES));
    } catch (cause) {
      throw new RangeError(`Cannot make a detector: no room for ${bytes} more bytes after ${top}`, { cause });
    }
    heap.f32 = new Float32Array(memory.buffer);
    heap.f64 = new Float64Array(memory.buffer);
  }
  top += bytes;
  return top - bytes;
}

function release([address, bytes]: [number, number]): void {
  if (!freeBySize.has(bytes)) freeBySize.set(bytes, []);
  freeBySize.get(bytes)!.push(address);
}

const collector = new FinalizationRegistry(release);

/** A stretch of the heap, not cleared. It returns to the heap when it is freed or garbage-collected. */
export class Block {
  readonly address: number;
  readonly bytes: number;

  constructor(bytes: number) {
    this.bytes = Math.ceil(bytes / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
    this.address = allocate(this.bytes);
    collector.register(this, [this.address, this.bytes], this);
  }

  free(): void {
    if (collector.unregister(this)) release([this.address, this.bytes]);
  }
}

/** A view of `length` doubles, good until the next `Block` is made. */
export function doublesAt(address: number, length: number): Float64Array {
  return heap.f64.subarray(address / 8, address / 8 + length);
}
