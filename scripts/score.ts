// Scores detection on a folder of recordings with a cases.json. docs/method.md gives the rule.
import { join } from "node:path";
import type { Command } from "../src/cli/command.ts";
import { readSmallFile } from "../src/common/files.ts";
import { InputError } from "../src/common/input_error.ts";
import { TUNING } from "../src/condition/tuning.ts";
import { loadOfflineConfig } from "../src/config/parse.ts";
import type { OfflineConfig } from "../src/config/schema/config.ts";
import { LineSource } from "../src/recording/line_source.ts";
import { replayTable } from "../src/replay/replay.ts";
import { type Case, type Score, scoreCase, summarise } from "./scoring.ts";
import { runTask } from "./task.ts";

/** A recording has either its `changes`, or its `faults` and the samples to `learn` from. */
interface Listed extends Omit<Case, "changes"> {
  rateHz?: number;
  changes?: Case["changes"];
  faults?: Case["changes"];
  learn?: number;
}

type Targets = Record<string, { found?: number; extra?: number; delay?: number }>;

function scoreFile(folder: string, listed: Listed, config: OfflineConfig): Score {
  const { file, rateHz, learn, faults, changes = faults! } = listed;
  const samples: number[] = [];
  using source = new LineSource(join(folder, file));
  replayTable(source, {
    config,
    onNote: () => {},
    ...faults
      ? { rateHz, learnSamples: learn, onIncident: ({ event, sample }) => event === "opened" && samples.push(sample) }
      : { onAlarm: ({ sample }) => samples.push(sample) },
  });
  return scoreCase({ ...listed, changes }, samples);
}

function printScores(folder: string, cases: Listed[], config: OfflineConfig, seeds: number[], targets: Targets): void {
  console.log("Seed  Group          Found  Extra  Median delay");
  for (const seed of seeds) {
    const seeded = { ...config, detector: { ...config.detector, seed } };
    for (const [group, members] of Map.groupBy(cases, ({ group }) => group)) {
      const { found, changes, extra, delay } = summarise(members.map((member) => scoreFile(folder, member, seeded)));
      const target = targets[group] ?? {};
      const missed = found < (target.found ?? 0) || extra > (target.extra ?? Infinity) ||
        (delay ?? 0) > (target.delay ?? Infinity);
      if (missed) Deno.exitCode = 1;
      const cells = [`${found}/${changes}`.padStart(7), String(extra).padStart(5), String(delay ?? "-").padStart(12)];
      console.log(
        `${String(seed).padEnd(4)}  ${group.padEnd(11)}  ${cells.join("  ")}${missed ? "  misses its target" : ""}`,
      );
    }
  }
}

function printMargins(folder: string, cases: Listed[], config: OfflineConfig): void {
  const groups = [...Map.groupBy(cases, ({ group }) => group)];
  const print = (label: string, cells: string[]): void =>
    console.log([label.padEnd(26), ...cells.map((cell) => cell.padEnd(14))].join("").trimEnd());
  print("Constant", groups.map(([group]) => group));
  for (const [name, value] of Object.entries(TUNING)) {
    for (const factor of [2 / 3, 4 / 3]) {
      Object.assign(TUNING, { [name]: factor * value });
      const scores = groups.map(([, members]) => summarise(members.map((member) => scoreFile(folder, member, config))));
      const cells = scores.map(({ found, changes, extra }) => `${found}/${changes}, ${extra} extra`);
      print(`${name} ${Number((factor * value).toPrecision(4))}`, cells);
    }
    Object.assign(TUNING, { [name]: value });
  }
}

const command: Command = {
  usage: "score DIR [--config FILE] [--seeds LIST] [--group NAME] [--targets FILE] [--margins]",
  description:
    "Replays each recording that DIR/cases.json lists, and counts the changes or faults found, and the extra\n" +
    "alarms or incidents.",
  operand: "DIR",
  flags: {
    config: { value: "FILE", help: "Settings in place of the defaults" },
    seeds: { value: "LIST", help: "Seeds to run, such as 1,2,3. Default: the config's" },
    group: { value: "NAME", help: "Only this group of recordings" },
    targets: {
      value: "FILE",
      help: "Fail if a group misses the found, extra or delay that this JSON file sets for it",
    },
    margins: { help: "Score with each constant of the incidents a third lower, and a third higher" },
  },
  run(args): void {
    const readJson = (path: string): unknown => JSON.parse(new TextDecoder().decode(readSmallFile(path, 2 ** 24)));
    const config = loadOfflineConfig(args.text("config"));
    const cases = (readJson(join(args.operand, "cases.json")) as Listed[])
      .filter(({ group }) => group === (args.text("group") ?? group));
    if (cases.length === 0) throw new InputError("No recording is listed, or none in that group");
    if (args.has("margins")) return printMargins(args.operand, cases, config);
    const targets = (args.has("targets") ? readJson(args.required("targets")) : {}) as Targets;
    const seeds = args.text("seeds")?.split(",").map(Number) ?? [config.detector.seed ?? 1];
    printScores(args.operand, cases, config, seeds, targets);
  },
};

await runTask(command);
