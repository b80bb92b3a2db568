// Scores detection on a folder of recordings with a cases.json. docs/method.md gives the rule.
import { join } from "node:path";
import type { Command } from "../src/cli/command.ts";
import { readSmallFile } from "../src/common/files.ts";
import { InputError } from "../src/common/input_error.ts";
import { loadOfflineConfig } from "../src/config/parse.ts";
import { LineSource } from "../src/recording/line_source.ts";
import { replay } from "../src/replay/replay.ts";
import { type Case, scoreCase, summarise } from "./scoring.ts";
import { runTask } from "./task.ts";

const command: Command = {
  usage: "score DIR [--config FILE] [--seeds LIST] [--group NAME] [--targets FILE]",
  description: "Replays each recording that DIR/cases.json lists, and counts the changes found and the extra alarms.",
  operand: "DIR",
  flags: {
    config: { value: "FILE", help: "Detector settings in place of the defaults" },
    seeds: { value: "LIST", help: "Seeds to run, such as 1,2,3. Default: the config's" },
    group: { value: "NAME", help: "Only this group of recordings" },
    targets: {
      value: "FILE",
      help: "Fail if a group misses the found, extra or delay that this JSON file sets for it",
    },
  },
  run(args): void {
    const readJson = (path: string): unknown => JSON.parse(new TextDecoder().decode(readSmallFile(path, 2 ** 24)));
    const config = loadOfflineConfig(args.text("config"));
    const cases = (readJson(join(args.operand, "cases.json")) as Case[])
      .filter(({ group }) => group === (args.text("group") ?? group));
    if (cases.length === 0) throw new InputError("No recording is listed, or none in that group");
    const targets = (args.has("targets") ? readJson(args.required("targets")) : {}) as Record<
      string,
      { found?: number; extra?: number; delay?: number }
    >;
    console.log("Seed  Group         Found  Extra  Median delay");
    for (const seed of args.text("seeds")?.split(",").map(Number) ?? [config.detector.seed ?? 1]) {
      for (const [group, members] of Map.groupBy(cases, ({ group }) => group)) {
        const { found, changes, extra, delay } = summarise(members.map((member) => {
          const alarms: number[] = [];
          using source = new LineSource(join(args.operand, member.file));
          const seeded = { ...config, detector: { ...config.detector, seed } };
          replay(source, { config: seeded, onAlarm: ({ sample }) => alarms.push(sample), onNote: () => {} });
          return scoreCase(member, alarms);
        }));
        const target = targets[group] ?? {};
        const missed = found < (target.found ?? 0) || extra > (target.extra ?? Infinity) ||
          (delay ?? 0) > (target.delay ?? Infinity);
        if (missed) Deno.exitCode = 1;
        const cells = [`${found}/${changes}`.padStart(7), String(extra).padStart(5), String(delay ?? "-").padStart(12)];
        console.log(
          `${String(seed).padEnd(4)}  ${group.padEnd(10)}  ${cells.join("  ")}${missed ? "  misses its target" : ""}`,
        );
      }
    }
  },
};

await runTask(command);
