import { finishesWithin } from "../common/waiting.ts";
import { runDemo } from "../demo/demo.ts";
import type { Command } from "./command.ts";
import { stopSignal } from "./signals.ts";

export const command: Command = {
  usage: "demo [--seconds N]",
  description:
    "Runs a broker, three simulated machines and the agent, all on this machine. A pump cycles in peace,\nand a fan develops a fault.",
  flags: { seconds: { value: "N", help: "Stop after this long. Default: at Ctrl-C" } },
  run(args): Promise<void> {
    const seconds = args.positiveNumber("seconds");
    return runDemo(
      seconds ? finishesWithin(1000 * seconds, stopSignal()) : stopSignal(),
      (line) => console.log("%s", line),
    );
  },
};
