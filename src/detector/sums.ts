import type { FeatureMap } from "./feature_map.ts";
import { Block, doublesAt } from "./kernel/heap.ts";
import { squaredDistance, squaredDistanceAndCopy, subtract } from "./kernel/kernel.wasm";

/** A fixed number of feature sums in the WebAssembly heap, by index. */
export class Sums {
  readonly #block: Block;
  readonly #address: number;
  readonly #groups: number;
  readonly #features: number;

  constructor(count: number, map: FeatureMap) {
    this.#groups = map.groups;
    this.#features = map.options.features;
    this.#block = new Block(count * map.length * 8);
    this.#address = this.#block.address;
  }

  address(index: number): number {
    return this.#address + index * this.#groups * 64;
  }

  /** A view, good until the next detector is made. */
  values(index: number): Float64Array {
    return doublesAt(this.address(index), this.#groups * 8);
  }

  subtract(target: number, source: number, times = 1): void {
    subtract(this.address(target), this.address(source), this.#groups, times);
  }

  /** The length of share·first − second, for features of unit length. */
  distance(share: number, first: number, second: number): number {
    return Math.sqrt(squaredDistance(this.address(first), this.address(second), this.#groups, share) / this.#features);
  }

  /** The same as `distance`, and leaves a copy of the first sum over a third. */
  distanceAndCopy(share: number, first: number, second: number, copy: number): number {
    const squared = squaredDistanceAndCopy(
      this.address(first),
      this.address(second),
      this.#groups,
      share,
      this.address(copy),
    );
    return Math.sqrt(squared / this.#features);
  }

  /** The squared length of the mean of the `count` features in a sum, less what the padding adds. */
  squaredMean(index: number, count: number): number {
    const padding = 4 * this.#groups - this.#features;
    return ((this.distance(0, index, index) / count) ** 2) - padding / this.#features;
  }

  free(): void {
    this.#block.free();
  }
}
