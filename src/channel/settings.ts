import type { Kernel } from "../detector/kernels.ts";
import type { SplitTesterOptions } from "../detector/split_tester.ts";
import type { ThresholdRule } from "../detector/threshold.ts";
import { checkAbove, checkOptions, demand } from "../detector/validation.ts";
import type { DetectorSettings, ViewName } from "./types.ts";

/** The most fields in a channel. */
export const MAX_FIELDS = 1024;

export const VIEWS: readonly ViewName[] = ["level", "vibration", "step", "spectrum"];
/** docs/method.md says what these see, and how near the recordings come to them. */
const MIN_CHANGE: Record<ViewName, number> = { level: 0.38, vibration: 0.15, step: 1.5, spectrum: 0.2 };
/** A ninth of the share raises a threshold by only 4%, so the views that find most changes keep most of it. */
const WEIGHTS: Record<ViewName, number> = { level: 9, vibration: 9, step: 1, spectrum: 1 };

/** Detector settings with every default filled in. Settings that mean the same resolve to equal JSON. */
export interface ResolvedSettings {
  alpha: number;
  threshold: ThresholdRule;
  views: ViewName[];
  minChange: Record<ViewName, number>;
  bandwidth: number | undefined;
  kernel: Kernel;
  features: number;
  seed: number;
}

/** Fills in the defaults. Throws `RangeError` for a bad setting. */
export function resolveSettings(settings: DetectorSettings = {}): ResolvedSettings {
  const { alpha = 0.01, threshold = { rule: "theorem2" }, views = VIEWS } = settings;
  const { bandwidth, kernel = "gaussian", features = 96, seed = 1 } = settings;
  demand(
    views.length > 0 && views.every((view) => VIEWS.includes(view)),
    "views",
    `some of ${VIEWS.join(", ")}`,
    views,
  );
  if (bandwidth !== undefined) checkAbove("bandwidth", bandwidth, 0);
  const leastOf = (view: ViewName): number =>
    typeof settings.minChange === "number" ? settings.minChange : settings.minChange?.[view] ?? MIN_CHANGE[view];
  const minChange = Object.fromEntries(VIEWS.map((view) => [view, leastOf(view)])) as Record<ViewName, number>;
  for (const view of VIEWS) {
    checkOptions({ dimension: 1, kernel, features, seed, alpha, threshold, minChange: minChange[view] });
  }
  return {
    alpha,
    threshold,
    views: VIEWS.filter((view) => views.includes(view)),
    minChange,
    bandwidth,
    kernel,
    features,
    seed,
  };
}

/** A view's share of the channel's false alarms. */
export function shareOf(view: ViewName, views: readonly ViewName[]): number {
  return WEIGHTS[view] / views.reduce((sum, other) => sum + WEIGHTS[other], 0);
}

/** One view's test. The views share out the false alarms, so that the guarantee is the whole channel's. */
export function testOptions(
  settings: ResolvedSettings,
  view: ViewName,
  samplesPerObservation: number,
  testsInView: number = 1,
): Omit<SplitTesterOptions, "dimension" | "levels"> {
  const { threshold, kernel, features, seed, views } = settings;
  const shares = testsInView / shareOf(view, views);
  return {
    kernel,
    features,
    seed,
    alpha: settings.alpha / shares,
    minChange: settings.minChange[view],
    threshold: "averageRunLength" in threshold
      ? {
        ...threshold,
        averageRunLength: Math.max(1, threshold.averageRunLength * shares / samplesPerObservation),
      }
      : threshold,
  };
}
