import type { Kernel } from "../detector/kernels.ts";
import type { ThresholdRule } from "../detector/threshold.ts";

/** A way to look at a sensor: its readings, their amplitude, a large step in them, or their pitch. */
export type ViewName = "level" | "vibration" | "step" | "spectrum";

/** How a channel detects changes. These are the config's `detector` keys, and each has a default. */
export interface DetectorSettings {
  /** Probability that the channel ever raises a false alarm on independent samples. */
  alpha?: number;
  /** The rule that sets the threshold. Run lengths count the channel's samples. */
  threshold?: ThresholdRule;
  /** The views to watch. */
  views?: readonly ViewName[];
  /** The least MMD worth an alarm, for all views or for each. */
  minChange?: number | Partial<Record<ViewName, number>>;
  /** The level view's kernel width in the sensor's units. Without it, a warm-up finds one for each field. */
  bandwidth?: number;
  /** The kernel of the level, vibration and spectrum views. */
  kernel?: Kernel;
  /** Number of random frequencies in each view. */
  features?: number;
  /** Seed of the frequencies. */
  seed?: number;
}

/** What a channel is made from. */
export interface ChannelOptions {
  /** The name that its alarms carry. */
  name: string;
  /** A name for each value of a sample. */
  fields: readonly string[];
  /** Departures from the default detection. */
  detector?: DetectorSettings;
  /** Healthy samples, row after row, that stand as the baseline until the first alarm. */
  reference?: Float64Array;
  /** Samples a second, or a way to ask for it, so that an alarm can give a pitch in Hz. Default: from their times. */
  rateHz?: number | (() => number | undefined);
}

/** One field over a stretch of samples. */
export interface FieldLevels {
  /** The mean. */
  mean: number;
  /** The root mean square about the mean. */
  rms: number;
}

/** A change in a channel, explained. With an `id`, it is the message that the agent publishes. */
export interface ChangeAlarm {
  /** Tells it from `silent` and `resumed` events. */
  event: "change";
  /** The channel's name. */
  channel: string;
  /** The view that saw the change. */
  view: ViewName;
  /** The field that changed most. */
  field: string;
  /** Direction and size in one line, such as "Vibration rose 7.3 dB on x". */
  summary: string;
  /** ISO time of the deciding sample, or null if samples have no times. */
  detectedAt: string | null;
  /** ISO time at which the change is estimated to have begun, or null. */
  changedAt: string | null;
  /** How many samples the channel had accepted at the alarm, warm-up included. */
  sample: number;
  /** How many of them are estimated to precede the change. */
  changeSample: number;
  /** The test statistic. */
  statistic: number;
  /** The threshold that it passed. */
  threshold: number;
  /** The size of the change, from 0 (none) to about 1.4 (nothing in common), or to 2 in the step view. */
  mmd: number;
  /** Each field before and after the change. */
  fields: Record<string, { before: FieldLevels; after: FieldLevels }>;
  /** From the spectrum view: the frequency that lost most in `field`, and the one that gained most. */
  pitch?: Pitch;
}

/** A change of pitch. */
export interface Pitch {
  /** The frequency that lost most. */
  before: number;
  /** The frequency that gained most. */
  after: number;
  /** Hz, where the sample rate is known. */
  unit: "Hz" | "cycles a sample";
}

/** A change that passed the threshold but not `minChange`, so raised no alarm. */
export interface SmallChange {
  /** The view that saw it. */
  view: ViewName;
  /** How many samples the channel had accepted when it was seen. */
  sample: number;
  /** Its size. */
  mmd: number;
  /** The size that an alarm needed. */
  minChange: number;
}

/** Where one view stands now. */
export interface ViewReading {
  /** The view. */
  view: ViewName;
  /** The statistic of the split that is nearest to its threshold; 0 while there is none. */
  statistic: number;
  /** That split's threshold. */
  threshold: number;
  /** How near any split is to passing both the threshold and `minChange`. An alarm comes at 1. */
  nearness: number;
}
