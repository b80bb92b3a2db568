import { dirname, resolve } from "node:path";
import * as v from "valibot";
import { checkChannel } from "./channel_rules.ts";
import { checkBounds, checkModes, mergeModes } from "./condition_rules.ts";
import { resolveHttp, resolveMqtt } from "./connection_rules.ts";
import { readConfigText } from "./file_text.ts";
import { parseJsonc } from "./jsonc.ts";
import { checkReadable } from "./named_files.ts";
import { resolveReceiver } from "./notify_rules.ts";
import { ConfigError, type ConfigProblem, type Report } from "./problems.ts";
import { channelSchema } from "./schema/channel.ts";
import { type Config, configSchema, type OfflineConfig, offlineConfigSchema } from "./schema/config.ts";
import { receiverSchema } from "./schema/notify.ts";
import { validate } from "./validate.ts";

/**
 * Checks a config, given as JSON text or as an object, and fills in its defaults. Each channel's `detector` and `modes`
 * take on the top level's keys, secrets are fetched, and paths become absolute, from the folder of `path` if that is given.
 * Throws a `ConfigError` with every problem.
 *
 * ```ts
 * import { strictEqual } from "node:assert/strict";
 *
 * const config = parseConfig({ mqtt: { url: "mqtt://localhost" }, channels: [{ topic: "tank/level" }] });
 * strictEqual(config.mqtt.prefix, "judder");
 * ```
 */
export function parseConfig(input: string | object, path?: string): Config {
  return parseWith(configSchema, input, path) as Config;
}

/** Reads a config file, as `parseConfig` does its text. */
export function loadConfig(path: string): Config {
  return parseConfig(readConfigText(path), path);
}

/** Reads a config for work on recordings, which needs no broker and so no secrets. Without a file, gives the defaults. */
export function loadOfflineConfig(path: string | undefined): OfflineConfig {
  return parseWith(offlineConfigSchema, path === undefined ? {} : readConfigText(path), path);
}

/** Reads the `mqtt` section, unchecked, of a config file whose channels may be yet to write. */
export function loadBrokerSection(path: string): unknown {
  const { value, problems } = parseJsonc(readConfigText(path));
  if (problems.length > 0) throw new ConfigError(path, problems);
  return (value as { mqtt?: unknown } | null)?.mqtt;
}

/** Checks an `mqtt` section by itself. */
export function parseBrokerConfig(mqtt: unknown, path?: string): Config["mqtt"] {
  return parseConfig({ mqtt, channels: [{ topic: "#" }] }, path).mqtt;
}

function parseWith(
  schema: typeof configSchema | typeof offlineConfigSchema,
  input: string | object,
  path?: string,
): OfflineConfig {
  const { value, problems } = typeof input === "string"
    ? parseJsonc(input)
    : { value: input, problems: [] as ConfigProblem[] };
  if (value !== undefined) problems.push(...validate(schema, value));
  const locate = (file: string): string => resolve(path === undefined ? "." : dirname(path), file);
  const reportIn = (section: string): Report => (key, message) => problems.push({ path: `${section}.${key}`, message });

  // Each section that is sound by itself is checked further, so that one run shows every problem.
  const raw = Object(value) as Record<string, unknown>;
  const mqtt = sound(configSchema.entries.mqtt, raw.mqtt);
  const http = sound(configSchema.entries.http, raw.http);
  if (schema === configSchema && mqtt) resolveMqtt(mqtt, locate, reportIn("mqtt"));
  if (schema === configSchema && http) resolveHttp(http, locate, reportIn("http"));
  const names = new Set<string>();
  const notify = (Array.isArray(raw.notify) ? raw.notify : []).map((entry, index) => {
    const receiver = sound(receiverSchema, entry);
    if (schema === configSchema && receiver) resolveReceiver(receiver, names, locate, reportIn(`notify[${index}]`));
    return receiver!;
  });
  const resolveDetector = (detector: Config["detector"] | undefined, section: string): void => {
    if (!detector?.referenceFile) return;
    checkReadable(detector.referenceFile = locate(detector.referenceFile), "referenceFile", reportIn(section));
  };
  const detector = sound(configSchema.entries.detector, raw.detector);
  resolveDetector(detector, "detector");
  const modes = sound(configSchema.entries.modes, raw.modes);
  checkModes(modes, reportIn("modes"));
  const channels = (Array.isArray(raw.channels) ? raw.channels : []).map((entry, index) => {
    const channel = sound(channelSchema, entry);
    if (channel) checkChannel(channel, mqtt?.prefix ?? "judder", reportIn(`channels[${index}]`));
    if (channel) checkBounds(channel, mergeModes(modes, channel.modes), reportIn(`channels[${index}]`));
    checkModes(channel?.modes, reportIn(`channels[${index}].modes`));
    resolveDetector(channel?.detector, `channels[${index}].detector`);
    return channel;
  });
  if (problems.length > 0) throw new ConfigError(path ?? "The config", problems);

  const config = v.parse(schema, value);
  return {
    ...config,
    mqtt,
    http,
    notify,
    detector: detector!,
    stateDir: config.stateDir && locate(config.stateDir),
    channels: channels.map((channel) => ({
      ...channel!,
      detector: { ...detector, ...channel!.detector },
      modes: mergeModes(modes, channel!.modes),
    })),
  };
}

function sound<Schema extends v.GenericSchema>(schema: Schema, value: unknown): v.InferOutput<Schema> | undefined {
  const result = v.safeParse(schema, value);
  return result.success ? result.output : undefined;
}
