import type { ChangeAlarm } from "../channel/types.ts";

/** A sensor stopped sending samples, or began again. */
export interface SilenceAlarm {
  /** Which of the two. */
  event: "silent" | "resumed";
  /** The channel's name. */
  channel: string;
  /** What happened, in one line. */
  summary: string;
  /** ISO time at which the agent noticed. */
  detectedAt: string;
  /** How many samples the channel had accepted by then. */
  sample: number;
}

/** A change, with what the modes know of it. */
export interface ChangeInMode extends ChangeAlarm {
  /** The mode that it left, or null if none was known. */
  mode: string | null;
}

/** A message on `judder/alarms/<channel>`. Its `id` is unique, and the same when it is sent again. */
export type AlarmEvent = (ChangeInMode | SilenceAlarm) & { id: string };
