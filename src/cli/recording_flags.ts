import { excerpt } from "../common/excerpt.ts";
import { InputError } from "../common/input_error.ts";
import { loadOfflineConfig } from "../config/parse.ts";
import { type ColumnTimeUnit, TIME_UNITS } from "../recording/times/types.ts";
import type { RecordingChoice } from "../replay/table_channel.ts";
import type { Arguments, Flag } from "./command.ts";

/** The flags of the commands that read a recording. */
export const RECORDING_FLAGS: Record<string, Flag> = {
  config: { value: "FILE", help: 'A config, which may hold "detector" or "modes" alone' },
  channel: {
    value: "NAME",
    help: "Use the fields and settings of this channel of the config, or one of the file's series",
  },
  columns: { value: "LIST", help: "The columns to watch, by name or number, such as x,y,z or 2,3,4" },
  "split-by": {
    value: "LIST",
    help: "The columns that name each row's device or tag, or none. Default: those that seem to",
  },
  rate: { value: "HZ", help: "Samples a second, for a file without times" },
  "time-unit": { value: "UNIT", help: `What a column of times counts: ${Object.keys(TIME_UNITS).join(", ")}` },
  "date-order": { value: "ORDER", help: "How to read a date such as 01/02/03: dmy, mdy or ymd" },
};

export function recordingChoice(args: Arguments): RecordingChoice {
  const list = (flag: string): string[] | undefined => args.text(flag)?.split(",").map((name) => name.trim());
  const oneOf = <Word extends string>(flag: string, words: Word[]): Word | undefined => {
    const typed = args.text(flag) as Word | undefined;
    if (typed === undefined || words.includes(typed)) return typed;
    throw new InputError(`--${flag} must be one of ${words.join(", ")}, got ${excerpt(typed)}`);
  };
  return {
    config: loadOfflineConfig(args.text("config")),
    channel: args.text("channel"),
    columns: list("columns"),
    splitBy: args.text("split-by") === "none" ? [] : list("split-by"),
    rateHz: args.positiveNumber("rate"),
    timeUnit: oneOf("time-unit", Object.keys(TIME_UNITS) as ColumnTimeUnit[]),
    dateOrder: oneOf("date-order", ["dmy", "mdy", "ymd"]),
  };
}
