import { loadOfflineConfig } from "../config/parse.ts";
import type { RecordingChoice } from "../replay/table_channel.ts";
import type { Arguments, Flag } from "./command.ts";

/** The flags of the commands that read a recording. */
export const RECORDING_FLAGS: Record<string, Flag> = {
  config: { value: "FILE", help: 'A config, which may hold "detector" or "modes" alone' },
  channel: { value: "NAME", help: "Use the fields and settings of this channel of the config" },
  columns: { value: "LIST", help: "The columns to watch, by name or number, such as x,y,z or 2,3,4" },
  rate: { value: "HZ", help: "Samples a second, for a file without times" },
};

export function recordingChoice(args: Arguments): RecordingChoice {
  return {
    config: loadOfflineConfig(args.text("config")),
    channel: args.text("channel"),
    columns: args.text("columns")?.split(",").map((name) => name.trim()),
    rateHz: args.positiveNumber("rate"),
  };
}
