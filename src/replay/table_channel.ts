import { basename } from "node:path";
import type { ChannelOptions } from "../channel/types.ts";
import { excerpt } from "../common/excerpt.ts";
import { counted } from "../common/format.ts";
import { InputError } from "../common/input_error.ts";
import { listNames } from "../common/name_list.ts";
import { matchTopic } from "../common/topics.ts";
import type { ConditionOptions } from "../condition/types.ts";
import type { ChannelConfig, OfflineConfig } from "../config/schema/config.ts";
import { fieldNames } from "../payload/fields.ts";
import type { LineSource } from "../recording/line_source.ts";
import { Recording } from "../recording/recording.ts";
import { loadReference } from "../recording/reference.ts";
import { tracksNamed, tracksWithin } from "../recording/series/picking.ts";
import type { Track } from "../recording/series/types.ts";
import type { TableOptions } from "../recording/table.ts";
import { conditionOptions } from "../routing/condition_options.ts";
import { filtersOf } from "../routing/rule.ts";

/** What the user chose, beside the file. */
export interface RecordingChoice extends TableOptions {
  config: OfflineConfig;
  channel?: string;
  rateHz?: number;
  learnSamples?: number;
}

/** A track of a recording, with all that a channel needs to watch it. */
export interface TrackChannel {
  track: Track;
  options: ChannelOptions;
  condition: ConditionOptions;
}

export interface OpenRecording extends Disposable {
  recording: Recording;
  channels: TrackChannel[];
  /** How the file is read, a sentence each. */
  notes: string[];
}

/**
 * Opens a recording as channels: the config's channel of the chosen name, or else one for each series and each kind of
 * measurement. With `onlyFirst`, the rest are named but left out.
 */
export function openAsChannels(source: LineSource, choice: RecordingChoice, onlyFirst = false): OpenRecording {
  const { config, channel: wanted } = choice;
  const entry = wanted === undefined ? undefined : entryNamed(config.channels, wanted);
  const mostSeries = config.limits.channels;
  const recording = new Recording(source, { ...choice, fields: entry && fieldNames(entry), mostSeries, wanted });
  const dispose = (): void => recording[Symbol.dispose]();
  try {
    const file = source.name === "standard input" ? "stdin" : basename(source.name).replace(/(?<=.)\.\w+$/, "");
    const picked = wanted === undefined ? [] : pick(recording, wanted, file, entry);
    if (wanted !== undefined && !entry && picked.length === 0 && config.channels.length > 0) {
      throw noSuchChannel(config.channels, wanted);
    }
    const all = picked.length > 0 ? picked : recording.tracks;
    const nameOf = ({ label }: Track): string =>
      all.length === 1 ? wanted ?? file : `${picked.length > 0 ? file : wanted ?? file}/${label}`;
    const tracks = all.slice(0, onlyFirst ? 1 : mostSeries);
    const channels = tracks.map((track): TrackChannel => {
      const [name, { fields, unit, label }] = [nameOf(track), track];
      const detector = entry?.detector ?? config.detector;
      const reference = loadReference(detector.referenceFile, fields, [label, name]);
      const settings = entry ?? { modes: config.modes, unit };
      const condition = chosenCondition(name, fields, settings, { ...choice, rateHz: recording.rateHz });
      return { track, options: { name, fields, detector, reference }, condition: { ...condition, ownTimes: true } };
    });
    const names = all.map(nameOf);
    const limit = onlyFirst ? "This is for the first" : `limits.channels allows the first ${mostSeries}`;
    const several = [
      wanted !== undefined && !entry && picked.length === 0 && `No series is named ${excerpt(wanted)}.`,
      `${source.name} gives ${counted(all.length, "channel")}: ${listNames(names)}.`,
      tracks.length < all.length && `${limit}; --channel picks another.`,
    ].filter(Boolean).join(" ");
    const notes = [...recording.describe(tracks), ...all.length > 1 ? [several] : []];
    return { recording, channels, notes, [Symbol.dispose]: dispose };
  } catch (error) {
    dispose();
    throw error;
  }
}

function pick({ tracks, spare }: Recording, wanted: string, file: string, entry: ChannelConfig | undefined): Track[] {
  const names = wanted.startsWith(`${file}/`) ? [wanted, wanted.slice(file.length + 1)] : [wanted];
  const attempts = [
    ...names.flatMap((name) => [tracksNamed(tracks, name), tracksNamed(spare, name)]),
    ...entry ? [wanted, entry.topic ?? ""].map((name) => tracksWithin(tracks, name)) : [],
  ];
  return attempts.find((found) => found.length > 0) ?? [];
}

/** A monitor's options: the config's, under what the flags say. */
export function chosenCondition(
  name: string,
  fields: readonly string[],
  entry: Partial<ChannelConfig>,
  choice: RecordingChoice,
): ConditionOptions {
  const { rateHz = entry.rateHz, learnSamples } = choice;
  const modes = learnSamples ? { ...entry.modes, learnSamples } : entry.modes;
  return conditionOptions(name, fields, { ...entry, rateHz, modes });
}

/** The entry with this very name or topic, or else the first that could give a channel that name. */
function entryNamed(entries: ChannelConfig[], name: string): ChannelConfig | undefined {
  const couldName = (entry: ChannelConfig): boolean => {
    if (entry.name === undefined) return matchTopic(labelOf(entry) + (entry.device ? "/+" : ""), name) !== undefined;
    return new RegExp(`^${entry.name.split(/\{\w+\}/).map(RegExp.escape).join(".*")}$`).test(name);
  };
  return entries.find((entry) => labelOf(entry) === name || entry.topic === name) ?? entries.find(couldName);
}

function labelOf(entry: ChannelConfig): string {
  return entry.name ?? filtersOf(entry)[0];
}

function noSuchChannel(entries: ChannelConfig[], name: string): InputError {
  const labels = entries.map((entry) => excerpt(labelOf(entry))).join(", ");
  return new InputError(`The config has no channel named ${excerpt(name)}. Its channels are ${labels}.`);
}
