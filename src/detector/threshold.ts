/**
 * How the threshold is set. The names are those of Kalinke and Gavioli-Akilagun, arXiv 2505.17789.
 *
 * - `theorem2`: on independent samples, the probability of ever raising a false alarm is at most `alpha`.
 * - `theorem1`: the mean number of samples before a false alarm is at least `averageRunLength`.
 * - `corollary2`, `corollary1`: the same two aims, with the data's own spread estimated. Lower on long splits only.
 * - `fixed`: the value as given, with no guarantee.
 */
export type ThresholdRule =
  | { rule: "theorem2" | "corollary2" }
  | { rule: "theorem1" | "corollary1"; averageRunLength: number }
  | { rule: "fixed"; value: number };

/**
 * A rule's threshold as the samples go by. Every rule has the form `short / √(shorter side) + base`. The rule is read
 * afresh at each move, so its owner may raise a fixed value on the way.
 */
export class Threshold {
  readonly #rule: ThresholdRule;
  readonly #alpha: number;
  #short = 0;
  #base = 0;

  constructor(rule: ThresholdRule, alpha: number) {
    this.#rule = rule;
    this.#alpha = alpha;
    this.moveTo(2, 1);
  }

  /** Sets the sample's index, and σ̃, the spread of the features, which only the corollaries use. */
  moveTo(index: number, spread: number): void {
    const rule = this.#rule;
    if (rule.rule === "fixed") {
      this.#base = rule.value;
      return;
    }
    const logTests = rule.rule === "theorem1" || rule.rule === "corollary1"
      ? Math.log(4 * Math.log2(2 * rule.averageRunLength)) + Math.log(rule.averageRunLength)
      : logTestsUpTo(Math.max(index, 2)) - Math.log(this.#alpha);
    if (rule.rule === "theorem1" || rule.rule === "theorem2") {
      this.#base = Math.SQRT2 + Math.sqrt(2 * logTests);
    } else {
      const squared = 2 * (logTests + Math.log(4));
      this.#short = 2 * Math.SQRT2 * squared;
      this.#base = spread * Math.sqrt(squared);
    }
  }

  /** The threshold of a split whose shorter side has this many observations. */
  of(shorter: number): number {
    return this.#short / Math.sqrt(shorter) + this.#base;
  }

  /**
   * A bound under threshold·√weight that holds from now on, as long as the spread stays. The corollaries' own product
   * can fall, but a split's weight is never under half its shorter side.
   */
  leastBar(weight: number): number {
    return this.#short * Math.SQRT1_2 + this.#base * Math.sqrt(weight);
  }

  /** The fewest observations after a split with which it could alarm, from now on. Each adds at most `step`. */
  leastAge(step: number): number {
    return Math.max(this.#short * Math.SQRT1_2 / step, (this.#base / step) ** 2);
  }
}

function logTestsUpTo(index: number): number {
  const doublings = Math.log2(index);
  return Math.log(index * doublings * doublings * (doublings + 1));
}
