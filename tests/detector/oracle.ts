import { drawFrequencies } from "../../src/detector/frequencies.ts";

export function theorem2(index, alpha) {
  return Math.SQRT2 +
    Math.sqrt(2 * (Math.log(index / alpha) + 2 * Math.log(Math.log2(index)) + Math.log(Math.log2(2 * index))));
}

/** The splits that are tested after n observations: for each level, the latest count with that many trailing zeros. */
export function splitsAt(n) {
  const splits = [];
  for (let size = 1; size <= n; size *= 2) splits.push(n - (n - size) % (2 * size));
  return splits.filter((split) => split < n);
}

/** Keeps the features of every sample, in float64 with Math.sin, and tests every split at every step. */
export function bruteForce(samples, options, threshold = (index) => theorem2(index, options.alpha ?? 0.01)) {
  const frequencies = drawFrequencies(options);
  const featuresOf = (sample) =>
    frequencies.flatMap((turns) => {
      const phase = 2 * Math.PI * turns.reduce((sum, value, axis) => sum + value * sample[axis], 0) / options.bandwidth;
      return [Math.sin(phase), Math.cos(phase)].map((value) => value / Math.sqrt(options.features));
    });
  const add = (sum, sample) => featuresOf(sample).map((value, at) => value + sum[at]);
  const zero = Array(2 * options.features).fill(0);
  let reference = options.referenceRows?.length ?? 0;
  let prefixes = [(options.referenceRows ?? []).reduce(add, zero)];
  const changes = [];
  samples.forEach((sample, at) => {
    const total = add(prefixes.at(-1), sample);
    const n = prefixes.push(total) - 1;
    const passed = splitsAt(n).map((split) => {
      const [before, after] = [split + reference, n - split];
      const mmd = Math.hypot(...prefixes[split].map((value, i) => value / before - (total[i] - value) / after));
      const statistic = mmd * Math.sqrt(before * after / (before + after));
      return {
        sample: at + 1,
        changeSample: at + 1 - after,
        statistic,
        mmd,
        threshold: threshold(at + 1, Math.min(before, after), prefixes),
      };
    }).filter((change) => change.statistic > change.threshold && change.mmd >= (options.minChange ?? 0));
    if (passed.length === 0) return;
    changes.push(
      passed.sort((first, second) => second.statistic / second.threshold - first.statistic / first.threshold)[0],
    );
    prefixes = [zero];
    reference = 0;
  });
  return changes;
}

/** The MMD under the Gaussian kernel itself. */
export function exactMmd(before, after, bandwidth) {
  const meanKernel = (left, right) => {
    let sum = 0;
    for (const a of left) {
      for (const b of right) sum += Math.exp(-a.reduce((s, v, i) => s + (v - b[i]) ** 2, 0) / (2 * bandwidth ** 2));
    }
    return sum / left.length / right.length;
  };
  return Math.sqrt(meanKernel(before, before) + meanKernel(after, after) - 2 * meanKernel(before, after));
}
