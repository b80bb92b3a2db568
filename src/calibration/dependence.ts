const SHORTEST_BLOCK = 32;
/** A block keeps the dependence when it is this many times as long. */
const BLOCK_PER_MEMORY = 10;
/** With fewer blocks, a recording says little about its own rare moments. */
export const FEWEST_BLOCKS = 20;

export interface Dependence {
  /** The integrated autocorrelation time: about how many samples in a row are worth one independent sample. */
  memory: number;
  /** The length of block to resample in. */
  block: number;
  /** False if the recording is too short for blocks that outlast the memory. */
  contained: boolean;
}

/** Measures the dependence of the readings and of their amplitude, in the worst field, by the spread of block means. */
export function measureDependence(rows: Float64Array, dimension: number): Dependence {
  const length = rows.length / dimension;
  const longest = Math.floor(length / FEWEST_BLOCKS);
  let worst: Dependence = { memory: 1, block: SHORTEST_BLOCK, contained: true };
  for (let field = 0; field < dimension; field++) {
    const readings = Float64Array.from({ length }, (_, row) => rows[row * dimension + field]);
    const centre = meanOf(readings);
    for (const series of [readings, readings.map((value) => Math.abs(value - centre))]) {
      const found = dependenceOf(series, longest);
      if (found.memory > worst.memory) worst = { ...found, block: Math.max(found.block, worst.block) };
    }
  }
  return worst;
}

function dependenceOf(series: Float64Array, longest: number): Dependence {
  const variance = varianceOf(series);
  for (let block = SHORTEST_BLOCK;; block = Math.min(2 * block, longest)) {
    const means = Float64Array.from(
      { length: Math.floor(series.length / block) },
      (_, at) => meanOf(series.subarray(at * block, (at + 1) * block)),
    );
    const memory = block * varianceOf(means) / variance || 1;
    const contained = block >= BLOCK_PER_MEMORY * memory;
    if (contained || block >= longest) return { memory, block, contained };
  }
}

function meanOf(values: Float64Array): number {
  // Summing differences keeps the mean of a constant series exact.
  return values[0] + values.reduce((sum, value) => sum + (value - values[0]), 0) / values.length;
}

function varianceOf(values: Float64Array): number {
  const mean = meanOf(values);
  return values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (values.length - 1);
}
