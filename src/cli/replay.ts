import { resolve } from "node:path";
import { fileTrouble } from "../common/files.ts";
import { counted } from "../common/format.ts";
import { InputError } from "../common/input_error.ts";
import { LineSource } from "../recording/line_source.ts";
import { replay } from "../replay/replay.ts";
import type { Command } from "./command.ts";
import { ProgressBar } from "./progress_bar.ts";
import { RECORDING_FLAGS, recordingChoice } from "./recording_flags.ts";
import { alarmTable, incidentTable, type Numbered, printJson } from "./replay_output.ts";

export const command: Command = {
  usage: "replay FILE [--config FILE] [--channel NAME] [--incidents] [--learn SAMPLES] [--json] [--plot FILE.svg]",
  description:
    "Lists the alarms or the incidents that a recording raises, through the same channel code as run. FILE is CSV,\n" +
    "JSON, JSON lines, WAV or a capture of MQTT traffic, and - is standard input.",
  operand: "FILE",
  flags: {
    ...RECORDING_FLAGS,
    incidents: { help: "List incidents in place of change alarms" },
    learn: { value: "SAMPLES", help: "Take this many samples as normal. Default: the config's time, or else 24 hours" },
    json: { help: "Print one message a line, as JSON" },
    plot: { value: "FILE.svg", help: "Draw the signal, the modes, the incidents, the statistics and the alarms" },
  },
  run(args): void {
    const choice = recordingChoice(args);
    const learnSamples = args.positiveNumber("learn");
    if (learnSamples && !Number.isInteger(learnSamples)) {
      throw new InputError(`--learn must be a whole number of samples, got ${learnSamples}`);
    }
    const plotPath = args.text("plot");
    if (plotPath && resolve(plotPath) === resolve(args.operand)) {
      throw new InputError("--plot would overwrite the recording");
    }
    using source = new LineSource(args.operand);
    using progress = new ProgressBar();
    source.onProgress = (share) => progress.show(share);
    const subject = args.has("incidents") ? "incident" : "alarm";
    const printer = <Message extends Numbered>(printRow: (message: Message) => void) => (message: Message): void => {
      progress.clear();
      if (args.has("json")) printJson(message);
      else printRow(message);
    };
    const channels = replay(source, {
      ...choice,
      learnSamples,
      plotted: plotPath !== undefined,
      onNote: progress.note,
      ...subject === "alarm" ? { onAlarm: printer(alarmTable()) } : { onIncident: printer(incidentTable()) },
    });

    const found = channels.reduce((count, channel) => count + channel[`${subject}s`], 0);
    const samples = channels.reduce((count, { channel }) => count + channel.samples, 0);
    if (!args.has("json")) console.log(`${counted(found, subject)} in ${counted(samples, "sample")}.`);
    if (plotPath) writePlot(plotPath, channels[0].plot!.toSvg(subject));
    const notes = channels.flatMap((channel) => subject === "alarm" ? channel.hint() ?? [] : channel.conditionNotes());
    notes.slice(0, 20).forEach(progress.note);
  },
};

function writePlot(path: string, svg: string): void {
  try {
    Deno.writeTextFileSync(path, svg);
  } catch (error) {
    throw new InputError(`Cannot write ${path}: ${fileTrouble(error)}`);
  }
}
