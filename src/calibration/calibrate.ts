import { resolveSettings, shareOf } from "../channel/settings.ts";
import type { DetectorSettings } from "../channel/types.ts";
import { Views } from "../channel/views.ts";
import { InputError } from "../common/input_error.ts";
import { Random } from "../detector/random.ts";
import { Threshold } from "../detector/threshold.ts";
import { type Dependence, measureDependence } from "./dependence.ts";

const FEWEST_SAMPLES = 1000;
const RUNS = 40;
const LONGEST_RUN = 100_000;
/** The share of runs that stay under the threshold. Above the 37% that the bare aim needs, as recordings vary. */
const QUIET_SHARE = 0.8;
/** No statistic is searched for below this, where even independent noise passes within a few samples. */
const LOWEST_THRESHOLD = 1;

export interface Calibration extends Dependence {
  threshold: number;
  /** The length of each simulated run. For a longer wanted run, the threshold is extrapolated. */
  simulated: number;
  /** What Theorem 2 would use by the end of the wanted run. */
  theorem2: number;
}

export interface CalibrationOptions {
  dimension: number;
  detector?: DetectorSettings;
  /** The wanted mean number of samples between false alarms. */
  runLength: number;
  onProgress?(share: number): void;
}

/** The Monte Carlo threshold: a high quantile of the greatest statistic over runs resampled from healthy rows. */
export function calibrate(rows: Float64Array, options: CalibrationOptions): Calibration {
  const { dimension, runLength } = options;
  const length = rows.length / dimension;
  if (length < FEWEST_SAMPLES) {
    throw new InputError(
      `The recording is too short to tell: it has ${length} samples, and calibration needs ${FEWEST_SAMPLES} at the very least.`,
    );
  }
  const dependence = measureDependence(rows, dimension);
  const simulated = Math.ceil(Math.max(Math.min(runLength, length, LONGEST_RUN), FEWEST_SAMPLES));
  const settings = resolveSettings(options.detector);
  const random = new Random(settings.seed);
  const peaks = Array.from({ length: RUNS }, (_, run) => {
    options.onProgress?.(run / RUNS);
    return peakOf(rows, options, simulated, dependence.block, () => Math.floor(random.uniform() * length));
  }).sort((first, second) => first - second);

  // The statistic's tail is no heavier than a normal's, whose peak grows with the root of the log of the chances.
  const logChances = (samples: number): number => Math.log(Math.max(samples / dependence.memory, Math.E));
  const growth = Math.sqrt(logChances(Math.max(runLength, simulated)) / logChances(simulated));
  // Resampling cuts up any slow drift, so the recording must also pass as it is.
  const asRecorded = peakOf(rows, options, Math.min(length, runLength), length, () => 0);
  const threshold = Math.max(peaks[Math.ceil(QUIET_SHARE * RUNS) - 1] * growth, asRecorded);

  const theorem2 = new Threshold({ rule: "theorem2" }, settings.alpha * shareOf(settings.views[0], settings.views));
  theorem2.moveTo(runLength, 1);
  return { ...dependence, threshold: Math.floor(threshold * 100 + 1) / 100, simulated, theorem2: theorem2.of(1) };
}

/** The least fixed threshold under which a run of blocks raises no alarm. */
function peakOf(
  rows: Float64Array,
  options: CalibrationOptions,
  samples: number,
  block: number,
  nextStart: () => number,
): number {
  const { dimension } = options;
  // Raising the threshold to each statistic that passes it finds the peak without giving up the skipping.
  const threshold = { rule: "fixed" as const, value: LOWEST_THRESHOLD };
  const views = new Views(dimension, resolveSettings({ ...options.detector, threshold }));
  const [sample, noTime] = [new Float64Array(dimension), Float64Array.of(NaN)];
  for (let taken = 0, row = 0; taken < samples; taken++, row++) {
    if (taken % block === 0) row = nextStart();
    for (let field = 0; field < dimension; field++) sample[field] = rows[(row * dimension + field) % rows.length];
    const sighting = views.observe(sample, 0, 1, noTime);
    if (sighting) threshold.value = sighting.change.statistic;
  }
  views.free();
  return threshold.value;
}
