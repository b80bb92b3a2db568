import { Agent } from "../agent/agent.ts";
import { loadConfig } from "../config/parse.ts";
import type { Config } from "../config/schema/config.ts";
import type { Command } from "./command.ts";
import { beforeCrash } from "./crashes.ts";
import { stopSignal } from "./signals.ts";

export const command: Command = {
  usage: "run --config FILE",
  description: "Watches the config's sensors and publishes incidents and alarms, until SIGINT or SIGTERM.\n" +
    "SIGHUP reloads the config.",
  flags: { config: { value: "FILE", help: "The config file" } },
  async run(args): Promise<void> {
    const load = (): Config => {
      const config = loadConfig(args.required("config"));
      // systemd sets this for a unit with a StateDirectory. A config pasted over the packaged one then still keeps state.
      config.stateDir ??= Deno.env.get("STATE_DIRECTORY")?.split(":")[0] || undefined;
      return config;
    };
    const started = Promise.withResolvers<Agent>();
    // The agent logs why it refuses a config.
    Deno.addSignalListener("SIGHUP", () => started.promise.then((agent) => agent.reload(load)).catch(() => {}));
    const config = load();
    const stopped = stopSignal();
    await using agent = await Agent.start(config);
    started.resolve(agent);
    beforeCrash(() => agent.stop());
    await stopped;
  },
};
