import { calibrate, type Calibration } from "../calibration/calibrate.ts";
import { FEWEST_BLOCKS } from "../calibration/dependence.ts";
import { excerpt } from "../common/excerpt.ts";
import { formatCount, formatDuration } from "../common/format.ts";
import { InputError } from "../common/input_error.ts";
import { holdsMessages } from "../recording/formats.ts";
import { LineSource } from "../recording/line_source.ts";
import { type CaptureRows, loadCaptureRows } from "../replay/capture/rows.ts";
import { openAsChannels, type RecordingChoice } from "../replay/table_channel.ts";
import { filtersOf } from "../routing/rule.ts";
import type { Command } from "./command.ts";
import { ProgressBar } from "./progress_bar.ts";
import { RECORDING_FLAGS, recordingChoice } from "./recording_flags.ts";

const MOST_VALUES = 6_000_000;
const SECONDS_IN: Record<string, number> = { s: 1, m: 60, min: 60, h: 3600, d: 86_400, w: 604_800, y: 31_557_600 };

export const command: Command = {
  usage: "calibrate FILE [--config FILE] [--channel NAME] [--run-length SPAN]",
  description: "Finds a fixed threshold from a recording of the healthy machine, and prints it as config to paste.",
  operand: "FILE",
  flags: {
    "run-length": {
      value: "SPAN",
      help: "Wanted mean time between false alarms: 90min, 12h, 30d, 1y, or a number of samples.\n" +
        "Default: 30d, or 1000000 samples where the rate is not known",
    },
    ...RECORDING_FLAGS,
  },
  run(args): void {
    const choice = recordingChoice(args);
    using source = new LineSource(args.operand);
    const { fields, detector, rows, rateHz, notes } =
      holdsMessages(source, choice.config.channels.flatMap(filtersOf), choice.columns)
        ? loadCaptureRows(source, choice, MOST_VALUES)
        : loadTableRows(source, choice);
    const runLength = samplesIn(args.text("run-length") ?? (rateHz ? "30d" : "1000000"), rateHz);
    using progress = new ProgressBar();
    const { note } = progress;
    notes.forEach(note);

    const result = calibrate(rows, {
      dimension: fields.length,
      detector,
      runLength,
      onProgress: (share) => progress.show(share),
    });
    const time = rateHz ? ` (${formatDuration(runLength / rateHz)} at ${Number(rateHz.toPrecision(3))} Hz)` : "";
    const span = `${formatCount(runLength)} samples${time}`;
    const theorem = `Theorem 2's is ${result.theorem2.toFixed(2)} by then`;
    note(`For at least ${span} between false alarms, the threshold is ${result.threshold}. ${theorem}.`);
    warningsFor(result, runLength, rows.length / fields.length).forEach(note);
    note("It holds for these detector settings only. Paste this into the config, or into one channel:");
    console.log(
      JSON.stringify({ detector: { ...detector, threshold: { rule: "fixed", value: result.threshold } } }, null, 2),
    );
  },
};

function loadTableRows(source: LineSource, choice: RecordingChoice): CaptureRows {
  using opened = openAsChannels(source, choice, true);
  const { recording, channels: [{ track, options, condition }] } = opened;
  const { rows, rateHz = condition.rateHz } = recording.load(track, Math.floor(MOST_VALUES / track.fields.length));
  const notes = [...opened.notes, ...recording.describeRows()];
  return { fields: [...track.fields], detector: options.detector as CaptureRows["detector"], rows, rateHz, notes };
}

function samplesIn(span: string, rateHz: number | undefined): number {
  const [, number, unit] = /^(\d+(?:\.\d+)?(?:e\d\d?)?) ?([a-z]*)$/.exec(span) ?? [];
  if (!(Number(number) > 0) || unit && !Object.hasOwn(SECONDS_IN, unit)) {
    throw new InputError(
      `--run-length must be a number of samples, or a time such as 90min, 12h, 30d or 1y, got ${excerpt(span)}`,
    );
  }
  if (unit && !rateHz) {
    throw new InputError("--run-length is a time, but the recording does not tell its rate. Give --rate.");
  }
  return Math.ceil(Number(number) * (unit ? SECONDS_IN[unit] * rateHz! : 1));
}

function warningsFor(result: Calibration, runLength: number, length: number): string[] {
  const warnings: string[] = [];
  const worth = `about ${formatCount(result.memory)} in a row are worth one independent sample`;
  if (!result.contained) {
    warnings.push(
      `Warning: the recording is too short to tell how far its readings wander: even a ${FEWEST_BLOCKS}th of it does not outlast their memory. The threshold is likely too high. Record for longer, or keep the default if replay raises no alarm on this file.`,
    );
  }
  if (runLength > 10 * length) {
    const beyond = `what happens in ${formatCount(runLength / length)} times its length`;
    const basis = `The threshold is extrapolated from runs of ${formatCount(result.simulated)} samples`;
    warnings.push(
      `Warning: the recording is too short to tell ${beyond}. ${basis}, and knows nothing of daily cycles or rare events.`,
    );
  }
  if (result.threshold > result.theorem2 && result.contained) {
    warnings.push(
      `Warning: the samples are too dependent for Theorem 2 (${worth}). Expect false alarms from the default threshold.`,
    );
  } else if (result.memory > 5) {
    warnings.push(
      `Warning: the samples are too dependent for Theorem 2's guarantee (${worth}). The default threshold may stay quiet all the same.`,
    );
  }
  return warnings;
}
