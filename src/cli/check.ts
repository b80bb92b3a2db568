import { printable } from "../common/excerpt.ts";
import { ConditionMonitor } from "../condition/monitor.ts";
import { parseBrokerUrl } from "../config/broker_url.ts";
import { fieldNames } from "../payload/fields.ts";
import { isSparkplug, SPARKPLUG_ADVICE } from "../payload/sparkplug.ts";
import { loadConfig } from "../config/parse.ts";
import type { ChannelConfig } from "../config/schema/config.ts";
import { loadReferences } from "../recording/reference.ts";
import { conditionOptions } from "../routing/condition_options.ts";
import { filtersOf, writtenFilters } from "../routing/rule.ts";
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
      ...config.channels.flatMap(describeEntry),
      `Incidents go to ${config.mqtt.prefix}/incidents/<channel>`,
      `Alarms go to ${config.mqtt.prefix}/alarms/<channel>`,
      ...config.notify.map(({ name }) => `Notifies ${name}`),
      ...config.channels.flatMap(boundWarnings),
      ...config.channels.flatMap(formatWarning),
      config.stateDir
        ? `State is kept in ${config.stateDir}`
        : "No stateDir: unless systemd provides one, a restart forgets what was learnt, incidents and unsent alarms",
    ];
    console.log("%s", lines.map(printable).join("\n"));
  },
};

function describeEntry(entry: ChannelConfig): string[] {
  const written = writtenFilters(entry);
  const added = filtersOf(entry).slice(written.length);
  return [
    `Watches ${fieldNames(entry).join(", ")} on ${written.join(", ")}`,
    ...(added.length > 0 ? [`  and reads births and deaths on ${added.join(", ")}`] : []),
    ...(entry.requestRebirth ? ["  and may ask the edge node for a rebirth, with an NCMD"] : []),
  ];
}

function formatWarning(entry: ChannelConfig, index: number): string[] {
  const isMistaken = entry.format !== "sparkplug" && writtenFilters(entry).some(isSparkplug);
  return isMistaken ? [`Warning, channels[${index}]: ${SPARKPLUG_ADVICE}`] : [];
}

/** What can be told before any sample has come. */
function boundWarnings(entry: ChannelConfig, index: number): string[] {
  const { warnings } = new ConditionMonitor(conditionOptions("", fieldNames(entry), entry));
  if (!entry.rateHz && !entry.time && entry.bounds?.some(({ measure }) => measure === "velocity")) {
    warnings.push('A velocity needs the true sample rate, which arrivals may not tell. Set "rateHz"');
  }
  return warnings.map((warning) => `Warning, channels[${index}]: ${warning}`);
}
