import { holdsMessages } from "../recording/formats.ts";
import type { LineSource } from "../recording/line_source.ts";
import { filtersOf } from "../routing/rule.ts";
import type { ChangeInMode, SilenceAlarm } from "../watch/events.ts";
import { replayCapture } from "./capture/replay.ts";
import { ReplayedChannel, type ReplayListeners } from "./replayed_channel.ts";
import { openAsChannels, type RecordingChoice } from "./table_channel.ts";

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
export function replay(source: LineSource, options: ReplayOptions): Replayed[] {
  const filters = options.config.channels.flatMap(filtersOf);
  return holdsMessages(source, filters, options.columns)
    ? replayCapture(source, options)
    : replayTable(source, options);
}

export function replayTable(source: LineSource, options: ReplayOptions): ReplayedChannel[] {
  const { onNote, plotted } = options;
  using opened = openAsChannels(source, options);
  opened.notes.forEach((note) => onNote(note));
  if (plotted && opened.channels.length > 1) onNote("The plot shows the first of them; --channel picks another.");
  if (options.onIncident && options.channel === undefined && options.config.channels.some(({ bounds }) => bounds)) {
    onNote("The config's bounds are not checked. To have them checked, choose their channel with --channel.");
  }
  const channels = new Map(opened.channels.map(({ track, options: channelOptions, condition }, at) => {
    return [track, new ReplayedChannel(channelOptions, condition, { ...options, plotted: plotted && at === 0 })];
  }));
  opened.recording.forEach((values, time, track) => channels.get(track)!.take(values, time), [...channels.keys()]);
  opened.recording.describeRows().forEach((note) => onNote(note));
  return [...channels.values()];
}
