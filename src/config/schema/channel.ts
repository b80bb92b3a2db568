import * as v from "valibot";
import { detectorSchema } from "./detector.ts";
import { described, positive, text } from "./parts.ts";

export const channelSchema = v.strictObject({
  name: described("The channel's name. `{1}` is what the first wildcard matched. Default: the topic", v.optional(text)),
  topic: described("MQTT filter. Each topic that matches gets a channel of its own", v.optional(text)),
  fields: described(
    "The values to watch: a list of paths, or an object from names to paths",
    v.optional(v.union([v.array(text), v.record(text, text)])),
  ),
  qos: described("QoS of the subscription", v.optional(v.picklist([0, 1]), 1)),
  silentAfterSeconds: described(
    "Wait before a `silent` event, or `false` for none. The default follows the sensor's own pace",
    v.optional(v.union([positive, v.literal(false)])),
  ),
  detector: described("Overrides the top-level `detector`, key by key", v.optional(detectorSchema, {})),
});
