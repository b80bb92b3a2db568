/**
 * How alike two samples count, when they are a Euclidean distance r apart and the bandwidth is σ.
 *
 * - `gaussian`: exp(−r²/2σ²).
 * - `laplace`: exp(−r/σ). It gives the most weight to detail much finer than σ.
 * - `matern32`: (1 + √3·r/σ)·exp(−√3·r/σ), which is between the two in smoothness.
 */
export type Kernel = "gaussian" | "laplace" | "matern32";

/** Snapshots name a kernel by its place here, so a new one goes last. */
export const KERNELS: readonly Kernel[] = ["gaussian", "laplace", "matern32"];
