import { Agent } from "../agent/agent.ts";
import { loadConfig } from "../config/parse.ts";
import type { Command } from "./command.ts";
import { stopSignal } from "./signals.ts";

export const command: Command = {
  usage: "run --config FILE",
  description: "Watches the config's sensors and publishes incidents and alarms, until SIGINT or SIGTERM.",
  flags: { config: { value: "FILE", help: "The config file" } },
  async run(args): Promise<void> {
    const config = loadConfig(args.required("config"));
    // systemd sets this for a unit with a StateDirectory. A config pasted over the packaged one then still keeps state.
    config.stateDir ??= Deno.env.get("STATE_DIRECTORY")?.split(":")[0] || undefined;
    const stopped = stopSignal();
    await using _agent = await Agent.start(config);
    await stopped;
  },
};
