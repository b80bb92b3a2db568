import { printable } from "../common/excerpt.ts";
import { parseBrokerUrl } from "../config/broker_url.ts";
import { loadConfig } from "../config/parse.ts";
import { loadReferences } from "../recording/reference.ts";
import { fieldNames, filtersOf } from "../routing/rule.ts";
import type { Command } from "./command.ts";

export const command: Command = {
  usage: "check --config FILE",
  description: "Checks a config and the files that it names, and lists all its problems. It does not connect.",
  flags: { config: { value: "FILE", help: "The config file" } },
  run(args): void {
    const path = args.required("config");
    const config = loadConfig(path);
    loadReferences(config.channels);
    const lines = [
      `${path} is valid.`,
      `Broker: ${parseBrokerUrl(config.mqtt.url)!.shown}`,
      ...config.channels.map((entry) => `Watches ${fieldNames(entry).join(", ")} on ${filtersOf(entry).join(", ")}`),
      `Alarms go to ${config.mqtt.prefix}/alarms/<channel>`,
      config.stateDir
        ? `State is kept in ${config.stateDir}`
        : "No stateDir: unless systemd provides one, a restart forgets baselines and unsent alarms",
    ];
    console.log("%s", lines.map(printable).join("\n"));
  },
};
