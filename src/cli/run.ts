import { dirname, resolve } from "node:path";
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
      const path = args.required("config");
      const config = loadConfig(path);
      return { ...config, stateDir: stateDirOf(config, path) };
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

/**
 * systemd names a unit's StateDirectory. That keeps the state of a config that was pasted over the packaged one, and
 * has no `stateDir`, or one beside itself in /etc that cannot be made.
 */
function stateDirOf({ stateDir }: Config, configPath: string): string | undefined {
  const ofUnit = Deno.env.get("STATE_DIRECTORY")?.split(":")[0] || undefined;
  if (!stateDir || !ofUnit || dirname(stateDir) !== dirname(resolve(configPath))) return stateDir ?? ofUnit;
  try {
    Deno.mkdirSync(stateDir, { recursive: true });
    return stateDir;
  } catch {
    return ofUnit;
  }
}
