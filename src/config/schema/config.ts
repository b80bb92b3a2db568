import * as v from "valibot";
import { isTopicText } from "../../common/topics.ts";
import { channelSchema } from "./channel.ts";
import { modesSchema } from "./condition.ts";
import { detectorSchema } from "./detector.ts";
import { homeAssistantSchema, httpSchema } from "./http.ts";
import { mqttSchema } from "./mqtt.ts";
import { receiverSchema } from "./notify.ts";
import { checkedText, described, finite, text, whole } from "./parts.ts";

const topicLevel = checkedText((value) =>
  isTopicText(value) && /^[^/]{1,100}$/.test(value) ? undefined : "must be at most 100 characters, without /, + or #"
);

const limitsSchema = v.strictObject({
  channels: described("Most channels at once", v.optional(whole(1, 10_000), 1_000)),
  payloadBytes: described("Largest payload", v.optional(whole(1, 2 ** 26), 2 ** 20)),
  nesting: described("Deepest nesting of a JSON payload", v.optional(whole(1, 256), 32)),
  batchSamples: described("Most samples in one message", v.optional(whole(1, 10_000_000), 100_000)),
  outboxEvents: described(
    "Most events that wait for the broker, or for one receiver",
    v.optional(whole(1, 1_000_000), 10_000),
  ),
});

const historySchema = v.strictObject({
  maxMegabytes: described(
    "Its largest size. Default 250 in a `stateDir`, and 10 in memory",
    v.optional(v.pipe(finite, v.minValue(1, "must be 1 or more"))),
  ),
});

const logSchema = v.strictObject({
  level: described(
    "The least level that is logged",
    v.optional(v.picklist(["debug", "info", "warn", "error"]), "info"),
  ),
  format: described("Plain lines, or one JSON object a line", v.optional(v.picklist(["text", "json"]), "text")),
});

export const configSchema = v.strictObject({
  $schema: described("Where editors find `config.schema.json`", v.optional(v.string())),
  agentId: described("This agent's name in `judder/status/<agent>`. Default: the host name", v.optional(topicLevel)),
  mqtt: described("The broker", mqttSchema),
  channels: described("The sensors to watch", v.pipe(v.array(channelSchema), v.minLength(1, "must have an entry"))),
  modes: described("How every channel learns its modes. `false` turns modes off", v.optional(modesSchema)),
  detector: described(
    "How every channel finds change alarms. It has no bearing on incidents",
    v.optional(detectorSchema, {}),
  ),
  stateDir: described(
    "Folder for what was learnt, open incidents and unsent messages. Default: systemd's `StateDirectory`, or else memory only",
    v.optional(text),
  ),
  history: described("The trends, alarms, incidents and clips that the page shows", v.optional(historySchema, {})),
  http: described(
    "Serves the page, the API, `/metrics` and `/healthz`. Without it nothing listens",
    v.optional(httpSchema),
  ),
  notify: described(
    "Webhooks that hear of incidents",
    v.optional(v.pipe(v.array(receiverSchema), v.maxLength(20, "must have at most 20 entries")), []),
  ),
  homeAssistant: described("Announces channels to Home Assistant. `{}` turns it on", v.optional(homeAssistantSchema)),
  limits: described("Input past these is refused and counted", v.optional(limitsSchema, {})),
  log: described("Logging, to stderr", v.optional(logSchema, {})),
});

/** @internal */
export type InferredConfig = v.InferOutput<typeof configSchema>;

/** A checked config, with defaults filled in. docs/configuration.md describes each key. */
export type Config = InferredConfig;

/** One entry of `channels`. */
export type ChannelConfig = Config["channels"][number];

/** One entry of `notify`. Once parsed, it has a `url` and a `name`. */
export type ReceiverConfig = Config["notify"][number];

/** For work on recordings, where `detector` or `modes` alone is a whole config. */
export const offlineConfigSchema = v.strictObject({
  ...configSchema.entries,
  mqtt: v.optional(mqttSchema),
  channels: v.optional(v.array(channelSchema), []),
});

export type OfflineConfig = v.InferOutput<typeof offlineConfigSchema>;
