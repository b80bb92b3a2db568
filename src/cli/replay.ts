import { resolve } from "node:path";
import type { ChangeAlarm } from "../channel/types.ts";
import { printable } from "../common/excerpt.ts";
import { fileTrouble } from "../common/files.ts";
import { counted, formatCount, formatMoment } from "../common/format.ts";
import { InputError } from "../common/input_error.ts";
import { LineSource } from "../recording/line_source.ts";
import { replay } from "../replay/replay.ts";
import type { Command } from "./command.ts";
import { ProgressBar } from "./progress_bar.ts";
import { RECORDING_FLAGS, recordingChoice } from "./recording_flags.ts";

export const command: Command = {
  usage: "replay FILE [--config FILE] [--channel NAME] [--json] [--plot FILE.svg]",
  description:
    "Lists the alarms that a recording raises, through the same channel code as run. FILE is a CSV file or\n" +
    "the output of mosquitto_sub -v, and - is standard input.",
  operand: "FILE",
  flags: {
    ...RECORDING_FLAGS,
    json: { help: "Print one alarm a line, as JSON" },
    plot: { value: "FILE.svg", help: "Draw the signal, the statistics and the alarms" },
  },
  run(args): void {
    const choice = recordingChoice(args);
    const plotPath = args.text("plot");
    if (plotPath && resolve(plotPath) === resolve(args.operand)) {
      throw new InputError("--plot would overwrite the recording");
    }
    using source = new LineSource(args.operand);
    using progress = new ProgressBar();
    source.onProgress = (share) => progress.show(share);
    const note = (text: string): void => {
      progress.clear();
      console.error("%s", printable(text));
    };
    const print = args.has("json") ? printJson : tablePrinter();
    const channels = replay(source, {
      ...choice,
      plotted: plotPath !== undefined,
      onNote: note,
      onAlarm(alarm): void {
        progress.clear();
        print(alarm);
      },
    });

    const alarms = channels.reduce((count, channel) => count + channel.alarms, 0);
    const samples = channels.reduce((count, { channel }) => count + channel.samples, 0);
    if (!args.has("json")) console.log(`${counted(alarms, "alarm")} in ${counted(samples, "sample")}.`);
    if (plotPath) writePlot(plotPath, channels[0].plot!.toSvg());
    channels.flatMap((channel) => channel.hint() ?? []).slice(0, 10).forEach(note);
  },
};

function printJson(alarm: ChangeAlarm): void {
  console.log("%s", printable(JSON.stringify({ id: `${alarm.channel}:${alarm.sample}`, ...alarm })));
}

/** Rows are printed as they come, so the first alarm sets the columns. */
function tablePrinter(): (alarm: ChangeAlarm) => void {
  let widths: { time: number; channel: number } | undefined;
  const printRow = ([sample, began, time, channel, view, mmd, summary]: string[]): void => {
    const cells = [
      sample.padStart(11),
      began.padStart(11),
      time.padEnd(widths!.time),
      channel.padEnd(widths!.channel),
      view.padEnd(9),
      mmd.padEnd(4),
      summary,
    ];
    console.log("%s", printable(cells.filter((cell) => cell !== "").join("  ")));
  };
  return ({ sample, changeSample, detectedAt, channel, view, mmd, summary }) => {
    const time = detectedAt ? formatMoment(Date.parse(detectedAt)) : "";
    if (!widths) {
      widths = { time: time ? Math.max(time.length, 11) : 0, channel: Math.max(channel.length, 7) };
      printRow(["Sample", "Began after", time && "Time", "Channel", "View", "MMD", "What changed"]);
    }
    printRow([formatCount(sample), formatCount(changeSample), time, channel, view, mmd.toFixed(2), summary]);
  };
}

function writePlot(path: string, svg: string): void {
  try {
    Deno.writeTextFileSync(path, svg);
  } catch (error) {
    throw new InputError(`Cannot write ${path}: ${fileTrouble(error)}`);
  }
}
