import { isCapture } from "../recording/capture.ts";
import type { LineSource } from "../recording/line_source.ts";
import { filtersOf } from "../routing/rule.ts";
import { replayCapture } from "./capture_replay.ts";
import { ReplayedChannel, type ReplayListeners } from "./replayed_channel.ts";
import { openAsChannel, type RecordingChoice } from "./table_channel.ts";

export interface ReplayOptions extends RecordingChoice, ReplayListeners {
  plotted?: boolean;
  /** Takes a sentence about how the file was read. */
  onNote(note: string): void;
}

/** Sends a table, or a capture of MQTT traffic, through the channels that the agent would use. */
export function replay(source: LineSource, options: ReplayOptions): ReplayedChannel[] {
  const filters = options.config.channels.flatMap(filtersOf);
  return isCapture(source, filters) ? replayCapture(source, filters, options) : [replayTable(source, options)];
}

function replayTable(source: LineSource, options: ReplayOptions): ReplayedChannel {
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
