import * as v from "valibot";
import { MAX_FIELDS } from "../../channel/settings.ts";
import { filterProblem, isTopicText } from "../../common/topics.ts";
import { BINARY_TYPES, FORMATS } from "../../payload/types.ts";
import { boundSchema, modesSchema, unitSchema } from "./condition.ts";
import { detectorSchema } from "./detector.ts";
import { checkedText, described, finite, payloadPath, positive, text, whole } from "./parts.ts";

const filter = checkedText(filterProblem);
const HOW_MANY = `must have 1 to ${MAX_FIELDS} entries`;

function namedEntries(value: v.GenericSchema<string>): v.GenericSchema<Record<string, string>> {
  return v.pipe(v.record(text, value), v.minEntries(1, HOW_MANY), v.maxEntries(MAX_FIELDS, HOW_MANY));
}

const fieldList = v.pipe(
  v.array(text),
  v.minLength(1, HOW_MANY),
  v.maxLength(MAX_FIELDS, HOW_MANY),
  v.check((paths) => new Set(paths).size === paths.length, "must not name a field twice"),
);

const binarySchema = v.strictObject({
  type: described("The type of every value", v.picklist(BINARY_TYPES)),
  byteOrder: described("Default `little`", v.optional(v.picklist(["little", "big"]))),
  offset: described("Bytes before the first record's first value. Default 0", v.optional(whole(0, 2 ** 26))),
  stride: described("Bytes from one record to the next. Default: those of its fields", v.optional(whole(1, 2 ** 26))),
  scale: described(
    "Factor from the stored number to your unit. Default 1",
    v.optional(v.pipe(finite, v.notValue(0, "must not be 0"))),
  ),
  noReading: described("The stored number that marks a missing reading, such as 32767", v.optional(finite)),
  encoding: described(
    "How the bytes are written as text. Without it they are raw",
    v.optional(v.picklist(["hex", "base64"])),
  ),
  path: described("Path of that text, in a JSON payload", v.optional(payloadPath)),
});

export const channelSchema = v.strictObject({
  name: described(
    "The channel's name. `{1}` is what the first wildcard matched, and `{device}` the device. Default: the topic",
    v.optional(checkedText((name) => isTopicText(name) ? undefined : "must not hold +, # or control characters")),
  ),
  topic: described("MQTT filter. Each topic that matches gets a channel of its own", v.optional(filter)),
  topics: described(
    "In place of `topic`: a filter for each field, where each has a topic of its own",
    v.optional(namedEntries(filter)),
  ),
  fields: described(
    "The values to watch: a list of paths, or an object from names to paths. In Sparkplug a path is a metric's name. Default: one bare number",
    v.optional(v.union([fieldList, namedEntries(text)])),
  ),
  format: described(
    "The payload's format. `auto` takes JSON or delimited text, and is the default unless `binary` is given",
    v.optional(v.picklist(FORMATS)),
  ),
  items: described(
    "Path of the list of samples inside a JSON payload, with `*` for every key of an object. The other paths then start inside one sample",
    v.optional(payloadPath),
  ),
  where: described(
    "Takes only the items that have these values at these paths",
    v.optional(v.record(payloadPath, v.union([v.string(), v.number(), v.boolean()]))),
  ),
  device: described(
    "Path of a device's or a tag's name, or `*` for the key that the `*` of `items` matched. Each gets a channel of its own",
    v.optional(payloadPath),
  ),
  ignoreDevices: described("Devices or tags that get no channel", v.optional(v.array(text))),
  time: described("Path of the device's own time. Default: the time of arrival", v.optional(payloadPath)),
  timeUnit: described(
    "Unit of a numeric `time`, since 1970. The default, `auto`, goes by its size",
    v.optional(v.picklist(["auto", "s", "ms", "us", "ns"])),
  ),
  dedupe: described("Path of a sequence number or time. A sample that repeats one is dropped", v.optional(payloadPath)),
  binary: described("The layout of packed numbers", v.optional(binarySchema)),
  requestRebirth: described(
    "Whether judder may ask a Sparkplug edge node for its births. It is the only command that it sends. Default false",
    v.optional(v.boolean()),
  ),
  silentAfterSeconds: described(
    "Wait before a sensor counts as silent, or `false` for none. The default follows the sensor's own pace",
    v.optional(v.union([positive, v.literal(false)])),
  ),
  rateHz: described("Samples a second, within a burst if they come in bursts. Default: measured", v.optional(positive)),
  unit: described("The unit of an acceleration, or the number of counts in one g", v.optional(unitSchema)),
  bounds: described(
    "Limits that each open an incident, from the first sample on",
    v.optional(v.pipe(v.array(boundSchema), v.maxLength(100, "must have at most 100 entries"))),
  ),
  modes: described("Overrides the top-level `modes`, key by key", v.optional(modesSchema)),
  detector: described("Overrides the top-level `detector`, key by key", v.optional(detectorSchema, {})),
});
