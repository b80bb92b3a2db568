import { Block, heap } from "./kernel/heap.ts";
import type { Kernel } from "./kernels.ts";
import { Random } from "./random.ts";
import { studentLengths } from "./student_lengths.ts";

/** Frequencies are multiples of 1/PERIOD turns a bandwidth, so the features repeat exactly every PERIOD bandwidths. */
export const PERIOD = 65_536;

/** What fixes a set of frequencies. */
export interface FrequencyOptions {
  dimension: number;
  features: number;
  seed: number;
  /** Default "gaussian". */
  kernel?: Kernel;
}

/** Frequencies that are set at right angles to each other, at most. More would cost start-up time and gain little. */
const ORTHOGONAL_SET = 16;

/** The other kernels' spectra are Student's t, with these degrees of freedom. */
const FREEDOM: Record<Exclude<Kernel, "gaussian">, number> = { laplace: 1, matern32: 3 };

/**
 * Turns a bandwidth, at most, as an RMS over the axes. Student's tail has no end, but float32 keeps a phase's fraction
 * only while the phase is small, and every multiple of 1/PERIOD only up to 256. This slows 0.4% of the Laplace kernel's
 * frequencies, which shape its tip within about a hundredth of a bandwidth.
 */
const FASTEST = 32;

/**
 * Draws from the spectrum of the kernel of width 1, in turns: one array of `dimension` for each feature. They are spread
 * more evenly than independent draws, so that sensitivity depends far less on the seed.
 */
export function drawFrequencies({ dimension, features, seed, kernel = "gaussian" }: FrequencyOptions): Float64Array[] {
  const random = new Random(seed);
  const draws = latinHypercube(features, dimension, random);
  // Sorted by length, each set of right angles is nearly a sphere, and favours no direction.
  draws.sort((first, second) => dot(first, first) - dot(second, second));
  const setSize = Math.min(dimension, ORTHOGONAL_SET);
  draws.forEach((draw, at) => turnAwayFrom(draws.slice(at - at % setSize, at), draw));
  if (kernel !== "gaussian") {
    // A radial kernel's spectrum favours no direction either, so only the lengths differ.
    const lengths = studentLengths(features, dimension, FREEDOM[kernel], random);
    const longest = 2 * Math.PI * FASTEST * Math.sqrt(dimension);
    draws.forEach((draw, at) => setLength(draw, Math.min(lengths[at], longest)));
  }
  return draws.map((draw) => draw.map((radians) => Math.round(radians / (2 * Math.PI) * PERIOD) / PERIOD));
}

/** Standard normal points with, on each axis, one in each of `count` equally likely ranges. */
function latinHypercube(count: number, dimension: number, random: Random): Float64Array[] {
  const points = Array.from({ length: count }, () => new Float64Array(dimension));
  for (let axis = 0; axis < dimension; axis++) {
    for (let range = 0; range < count; range++) {
      const place = Math.floor(random.uniform() * (range + 1));
      points[range][axis] = points[place][axis];
      points[place][axis] = normalQuantile((range + random.uniform()) / count);
    }
  }
  return points;
}

/** Sets a vector at right angles to others that already are, and keeps its length. */
function turnAwayFrom(others: Float64Array[], vector: Float64Array): void {
  const squaredLength = dot(vector, vector);
  for (const other of others) {
    const along = dot(vector, other) / dot(other, other);
    for (let axis = 0; axis < vector.length; axis++) vector[axis] -= along * other[axis];
  }
  const stretch = Math.sqrt(squaredLength / dot(vector, vector));
  for (let axis = 0; axis < vector.length; axis++) vector[axis] *= stretch;
}

function setLength(vector: Float64Array, length: number): void {
  const stretch = length / Math.sqrt(dot(vector, vector));
  for (let axis = 0; axis < vector.length; axis++) vector[axis] *= stretch;
}

function dot(first: Float64Array, second: Float64Array): number {
  let sum = 0;
  for (let axis = 0; axis < first.length; axis++) sum += first[axis] * second[axis];
  return sum;
}

/** Within 0.00045, by formula 26.2.23 of Abramowitz and Stegun. */
function normalQuantile(probability: number): number {
  const t = Math.sqrt(-2 * Math.log(Math.min(probability, 1 - probability)));
  const size = t - (2.515517 + t * (0.802853 + t * 0.010328)) / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308)));
  return probability < 0.5 ? -size : size;
}

/** The kernel takes axes in threes. */
export function paddedAxes(dimension: number): number {
  return 3 * Math.ceil(dimension / 3);
}

/** It takes groups of frequencies in twos, and so may read one past the last. */
const SPARE_BYTES = 16;
const tables = new Map<string, WeakRef<Block>>();
const collector = new FinalizationRegistry<string>((key) => {
  if (!tables.get(key)?.deref()) tables.delete(key);
});

/** The frequencies as the kernel reads them, axis after axis. Like detectors share one table. */
export function frequencyTable(options: Required<FrequencyOptions>): Block {
  const key = `${options.dimension} ${options.features} ${options.seed} ${options.kernel}`;
  let table = tables.get(key)?.deref();
  if (table) return table;

  // Zeros pad the axes to threes, and each to whole vectors. Their features are constant, and cancel in every comparison.
  const padded = 4 * Math.ceil(options.features / 4);
  table = new Block(4 * padded * paddedAxes(options.dimension) + SPARE_BYTES);
  const values = heap.f32.subarray(table.address / 4, (table.address + table.bytes) / 4).fill(0);
  drawFrequencies(options).forEach((frequency, feature) => {
    frequency.forEach((value, axis) => values[axis * padded + feature] = value);
  });
  tables.set(key, new WeakRef(table));
  collector.register(table, key);
  return table;
}
