import type { Distribution } from "./distribution.ts";
import type { Kernel } from "./kernels.ts";
import type { ThresholdRule } from "./threshold.ts";

/** What a `ChangeDetector` is made from. */
export interface ChangeDetectorOptions {
  /** Values in a sample, up to 4,096. */
  dimension: number;
  /** The kernel's σ, in the samples' units. About the usual distance between two samples. */
  bandwidth: number;
  /** Default `"gaussian"`, which is exp(−‖x−y‖²/2σ²). The thresholds are the same for all. */
  kernel?: Kernel;
  /** Number of random frequencies, up to 4,096. Default 256. */
  features?: number;
  /** Probability of ever raising a false alarm on independent samples. Default 0.01. */
  alpha?: number;
  /** Seed of the frequencies. Default 1. */
  seed?: number;
  /** Default `{ rule: "theorem2" }`. */
  threshold?: ThresholdRule;
  /** The least MMD worth an alarm. Default 0, as in the paper. */
  minChange?: number;
  /** Samples from before any change, row after row. They stand before the stream until the first alarm. */
  reference?: Float64Array;
  /** Tests the stream against this distribution instead of its own past, and goes on doing so after an alarm. */
  distribution?: Distribution;
}

/** A split of the stream whose two sides differ. */
export interface Change {
  /** How many samples the detector had taken at the alarm. */
  sample: number;
  /** How many of them precede the split. */
  changeSample: number;
  /** The MMD, weighted by the sizes of the two sides. */
  statistic: number;
  /** The threshold that the statistic passed. */
  threshold: number;
  /** The distance between the two sides' mean features. */
  mmd: number;
}
