import { isCapture } from "../recording/capture.ts";
import type { LineSource } from "../recording/line_source.ts";
import { filtersOf } from "../routing/rule.ts";
import type { ChangeInMode, SilenceAlarm } from "../watch/events.ts";
import { replayCapture } from "./capture_replay.ts";
import { ReplayedChannel, type ReplayListeners } from "./replayed_channel.ts";
import { openAsChannel, type RecordingChoice } from "./table_channel.ts";

export interface ReplayOptions extends RecordingChoice, ReplayListeners {
  plotted?: boolean;
  /** Only a capture with times has silences. */
  onAlarm?(alarm: ChangeInMode | SilenceAlarm): void;
  /** Takes a sentence about how the file was read. */
  onNote(note: string): void;
}

/** What a replay reports of one channel at its end. */
export interface Replayed extends Pick<ReplayedChannel, "alarms" | "incidents" | "plot" | "hint" | "conditionNotes"> {
  channel: { name: string; samples: number };
}

/** Sends a table, or a capture of MQTT traffic, through the channels that the agent would use. */
export async function replay(source: LineSource, options: ReplayOptions): Promise<Replayed[]> {
  const filters = options.config.channels.flatMap(filtersOf);
  return isCapture(source, filters) ? await replayCapture(source, options) : [replayTable(source, options)];
}

export function replayTable(source: LineSource, options: ReplayOptions): ReplayedChannel {
  const { table, options: channelOptions, condition } = openAsChannel(source, options);
  options.onNote(table.describeColumns());
  if (options.onIncident && options.channel === undefined && options.config.channels.some(({ bounds }) => bounds)) {
    options.onNote("The config's bounds are not checked. To have them checked, choose their channel with --channel.");
  }
  const channel = new ReplayedChannel(channelOptions, condition, options);
  table.forEach((values, time) => channel.take(values, time));
  options.onNote(table.describeRows());
  return channel;
}
