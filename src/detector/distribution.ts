/**
 * A known distribution, given by its characteristic function: the means of cos(ω·x) and sin(ω·x), for a frequency ω in
 * radians per unit of each axis.
 */
export type Distribution = (frequency: Float64Array) => { cos: number; sin: number };

/** The normal distribution with independent axes. */
export function normalDistribution(mean: ArrayLike<number>, standardDeviation: ArrayLike<number>): Distribution {
  return (frequency) => {
    if (mean.length !== frequency.length || standardDeviation.length !== frequency.length) {
      throw new RangeError(`Cannot use the normal distribution: it needs ${frequency.length} means and deviations`);
    }
    let phase = 0;
    let variance = 0;
    frequency.forEach((radians, axis) => {
      phase += radians * mean[axis];
      variance += (radians * standardDeviation[axis]) ** 2;
    });
    const length = Math.exp(-variance / 2);
    return { cos: length * Math.cos(phase), sin: length * Math.sin(phase) };
  };
}
