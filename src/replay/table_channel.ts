import { basename } from "node:path";
import type { ChannelOptions } from "../channel/types.ts";
import { excerpt } from "../common/excerpt.ts";
import { InputError } from "../common/input_error.ts";
import { matchTopic } from "../common/topics.ts";
import type { ConditionOptions } from "../condition/types.ts";
import type { ChannelConfig, OfflineConfig } from "../config/schema/config.ts";
import { fieldNames } from "../payload/fields.ts";
import type { LineSource } from "../recording/line_source.ts";
import { loadReference } from "../recording/reference.ts";
import { Table } from "../recording/table.ts";
import { conditionOptions } from "../routing/condition_options.ts";
import { filtersOf } from "../routing/rule.ts";

/** What the user chose, beside the file. */
export interface RecordingChoice {
  config: OfflineConfig;
  channel?: string;
  columns?: string[];
  rateHz?: number;
  learnSamples?: number;
}

/** Opens a table as one channel: the config's channel of the chosen name, or else one of all its measurements. */
export function openAsChannel(
  source: LineSource,
  choice: RecordingChoice,
): { table: Table; options: ChannelOptions; condition: ConditionOptions } {
  const { config, channel, columns } = choice;
  const entry = channel !== undefined && config.channels.length > 0 ? entryNamed(config.channels, channel) : undefined;
  const table = new Table(source, { columns, rateHz: choice.rateHz, fields: entry && fieldNames(entry) });
  const detector = entry?.detector ?? config.detector;
  const name = channel ??
    (source.name === "standard input" ? "stdin" : basename(source.name).replace(/(?<=.)\.\w+$/, ""));
  const reference = loadReference(detector.referenceFile, table.fields);
  const condition = chosenCondition(name, table.fields, entry ?? { modes: config.modes }, choice);
  return {
    table,
    options: { name, fields: table.fields, detector, reference },
    condition: { ...condition, ownTimes: true },
  };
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
function entryNamed(entries: ChannelConfig[], name: string): ChannelConfig {
  const labelOf = (entry: ChannelConfig): string => entry.name ?? filtersOf(entry)[0];
  const couldName = (entry: ChannelConfig): boolean => {
    if (entry.name === undefined) return matchTopic(labelOf(entry) + (entry.device ? "/+" : ""), name) !== undefined;
    return new RegExp(`^${entry.name.split(/\{\w+\}/).map(RegExp.escape).join(".*")}$`).test(name);
  };
  const entry = entries.find((entry) => labelOf(entry) === name || entry.topic === name) ?? entries.find(couldName);
  if (entry) return entry;
  const labels = entries.map((entry) => excerpt(labelOf(entry))).join(", ");
  throw new InputError(`The config has no channel named ${excerpt(name)}. Its channels are ${labels}.`);
}
