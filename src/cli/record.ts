import { excerpt } from "../common/excerpt.ts";
import { counted, formatCount, formatDuration } from "../common/format.ts";
import { finishesWithin } from "../common/waiting.ts";
import { loadConfig } from "../config/parse.ts";
import { CaptureOutput } from "../recording/capture/output.ts";
import { CaptureRecorder } from "../recording/capture/recorder.ts";
import type { Command } from "./command.ts";
import { beforeCrash } from "./crashes.ts";
import { ProgressBar } from "./progress_bar.ts";
import { stopSignal } from "./signals.ts";

const PROGRESS_MS = 250;
/** Without a terminal, progress is a line after this many seconds, and then ever more seldom. */
const [FIRST_REPORT, LONGEST_BETWEEN_REPORTS] = [2, 600];
const LONGEST_PARTING_MS = 5000;
const MOST_NAMED = 10;

export const command: Command = {
  usage: "record --config FILE [--seconds N] [--output FILE]",
  description:
    "Saves the messages of the config's sensors, with their times, for replay and calibrate. It can run beside the\n" +
    "agent, and publishes nothing. Ctrl-C ends it and leaves a whole file.",
  flags: {
    config: { value: "FILE", help: "The config file" },
    seconds: { value: "N", help: "How long to record. Default: until Ctrl-C" },
    output: { value: "FILE", help: "A new file to write. Default: standard output" },
  },
  async run(args): Promise<void> {
    const seconds = args.positiveNumber("seconds") ?? Infinity;
    const config = loadConfig(args.required("config"));
    const path = args.text("output") === "-" ? undefined : args.text("output");
    const stopped = stopSignal();
    const output = new CaptureOutput(path);
    using progress = new ProgressBar(path !== undefined || !Deno.stdout.isTerminal());
    const { note } = progress;
    const recorder = new CaptureRecorder(config, output, (level, message) => level !== "debug" && note(message));
    try {
      const interrupted = stopped.then(() => Promise.reject(new Error(`Stopped before ${recorder.url} answered`)));
      await Promise.race([recorder.ready, interrupted]);
    } catch (error) {
      await recorder.stop();
      output.discard();
      throw error;
    }

    const finish = async (): Promise<void> => {
      await recorder.stop();
      await output.close();
    };
    beforeCrash(finish);
    const until = seconds < Infinity ? `for ${formatDuration(seconds)}` : "until Ctrl-C";
    note(`Recording ${counted(recorder.filters.length, "filter")} at ${recorder.url} to ${output.name}, ${until}`);
    if (config.channels.some(({ format }) => format === "sparkplug")) {
      note(
        "A replay needs each Sparkplug node's birth, and record asks for none. Request a rebirth now, or restart the node.",
      );
    }
    const tally = await showProgress(recorder, output, progress, seconds, Promise.race([stopped, output.failed]));
    // A reader that has fallen behind may never take the rest.
    await finishesWithin(output.problem ? LONGEST_PARTING_MS : Infinity, finish());
    if (output.problem) throw new Error(`${output.problem}. The first ${formatSize(output.bytes)} were written.`);
    note(`Recorded ${tally()}.`);
    remarksOn(recorder).forEach(note);
  },
};

/** Runs until the seconds are over or the recording has ended. Gives a way to sum it up. */
async function showProgress(
  recorder: CaptureRecorder,
  output: CaptureOutput,
  progress: ProgressBar,
  seconds: number,
  ended: Promise<unknown>,
): Promise<() => string> {
  const started = performance.now();
  let elapsed = 0;
  let nextReport = FIRST_REPORT;
  const tally = (): string =>
    `${counted(recorder.messages, "message")} in ${formatDuration(elapsed)}, ${formatSize(output.bytes)}`;
  const timer = setInterval(() => {
    elapsed = (performance.now() - started) / 1000;
    const state = recorder.isConnected ? tally() : `${tally()}, no connection`;
    progress.show(seconds < Infinity ? elapsed / seconds : undefined, state);
    if (Deno.stderr.isTerminal() || elapsed < nextReport) return;
    progress.note(`So far ${state}`);
    nextReport = elapsed + Math.min(nextReport, LONGEST_BETWEEN_REPORTS);
  }, PROGRESS_MS);
  // One timer cannot wait for longer than 24 days.
  for (let isOver = false; !isOver; elapsed = (performance.now() - started) / 1000) {
    const left = 1000 * seconds - (performance.now() - started);
    isOver = left <= 0 || await finishesWithin(left, ended);
  }
  clearInterval(timer);
  return tally;
}

function remarksOn({ outages, quietFilters }: CaptureRecorder): string[] {
  const named = [...quietFilters].slice(0, MOST_NAMED).map((filter) => excerpt(filter)).join(", ");
  const quiet = quietFilters.size > MOST_NAMED ? `${named} and others` : named;
  return [
    outages > 0 && `The connection was lost ${counted(outages, "time")}. A replay does not count that as silence.`,
    quiet !== "" &&
    `Nothing new arrived on ${quiet}. Unless the sensor is slow, check the topic with "judder discover".`,
  ].filter((remark) => remark !== false);
}

function formatSize(bytes: number): string {
  if (bytes < 1e4) return counted(bytes, "byte");
  return bytes < 1e7 ? `${formatCount(bytes / 1e3)} kB` : `${formatCount(bytes / 1e6)} MB`;
}
