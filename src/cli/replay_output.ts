import { printable } from "../common/excerpt.ts";
import { formatCount, formatMoment } from "../common/format.ts";
import type { IncidentEvent } from "../condition/types.ts";
import type { ChangeInMode, SilenceAlarm } from "../watch/events.ts";

/** An alarm or a message about an incident. */
export interface Numbered {
  event: string;
  channel: string;
  sample: number;
  detectedAt: string | null;
  summary: string;
}

/** A title, the least width, which is negative to align to the right, and a message's cell. */
type Column<Message> = [title: string, width: number, cell: (message: Message) => string];

const SAMPLE: Column<Numbered> = ["Sample", -11, ({ sample }) => formatCount(sample)];
const TIME: Column<Numbered> = ["Time", 11, ({ detectedAt }) => detectedAt ? formatMoment(Date.parse(detectedAt)) : ""];
const CHANNEL: Column<Numbered> = ["Channel", 7, ({ channel }) => channel];

export function printJson(message: Numbered): void {
  const { channel, sample, event } = message;
  // A change, a silence and its end may all have the same count of samples.
  const id = event === "silent" || event === "resumed" ? `${channel}:${sample}:${event}` : `${channel}:${sample}`;
  console.log("%s", printable(JSON.stringify({ id, ...message })));
}

export function alarmTable(): (alarm: ChangeInMode | SilenceAlarm) => void {
  return table<ChangeInMode | SilenceAlarm>([
    SAMPLE,
    ["Began after", -11, (alarm) => alarm.event === "change" ? formatCount(alarm.changeSample) : "-"],
    TIME,
    CHANNEL,
    ["View", 9, (alarm) => alarm.event === "change" ? alarm.view : alarm.event],
    ["MMD", 4, (alarm) => alarm.event === "change" ? alarm.mmd.toFixed(2) : "-"],
    ["What changed", 0, ({ summary }) => summary],
  ]);
}

export function incidentTable(): (event: IncidentEvent) => void {
  return table<IncidentEvent>([
    SAMPLE,
    TIME,
    CHANNEL,
    ["Event", 8, ({ event }) => event],
    ["Kind", 10, ({ kind }) => kind],
    ["What was found", 0, ({ summary }) => summary],
  ]);
}

/** Rows are printed as they come, so the first sets the widths, and drops a column that it has nothing for. */
function table<Message>(columns: Column<Message>[]): (message: Message) => void {
  let fitted: Column<Message>[] | undefined;
  const print = (textOf: (column: Column<Message>) => string): void => {
    const cells = fitted!.map((column) =>
      column[1] < 0 ? textOf(column).padStart(-column[1]) : textOf(column).padEnd(column[1])
    );
    console.log("%s", printable(cells.join("  ")));
  };
  return (message) => {
    if (!fitted) {
      fitted = columns.filter(([, , cell]) => cell(message) !== "")
        .map(([title, width, cell]) => [title, width > 0 ? Math.max(width, cell(message).length) : width, cell]);
      print(([title]) => title);
    }
    print(([, , cell]) => cell(message));
  };
}
