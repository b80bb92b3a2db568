/** A seeded source of random numbers. Stored baselines depend on its exact output, so that must never change. */
export class Random {
  #counter: number;
  readonly #key: number;

  constructor(seed: number) {
    this.#counter = scramble(seed);
    this.#key = scramble(this.#counter + 1);
  }

  /** Uniform between 0 and 1, and never either. */
  uniform(): number {
    this.#counter = (this.#counter + 0x9e3779b9) | 0;
    return ((scramble(scramble(this.#counter) ^ this.#key) >>> 0) + 0.5) / 2 ** 32;
  }

  /** Standard normal, by the Box-Muller transform. */
  normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }
}

/** MurmurHash3's 32-bit finaliser. */
export function scramble(bits: number): number {
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}
