import * as v from "valibot";
import { parseBrokerUrl } from "../broker_url.ts";
import { checkedText, described, passwordKeys, prefix, text, whole } from "./parts.ts";

const url = checkedText((value) =>
  parseBrokerUrl(value) ? undefined : "must be a URL such as mqtt://host:1883, with mqtt, mqtts, ws or wss"
);

export const mqttSchema = v.strictObject({
  url: described("The broker: `mqtt://`, `mqtts://`, `ws://` or `wss://`, then host and port", url),
  username: described("User name at the broker", v.optional(text)),
  ...passwordKeys,
  clientId: described(
    "MQTT client id. Default: a random one, or with `keepSessionHours` one made from `agentId`",
    v.optional(text),
  ),
  protocol: described(
    "MQTT version. `auto` finds out which the broker speaks",
    v.optional(v.picklist(["auto", "5", "3.1.1"]), "auto"),
  ),
  keepaliveSeconds: described("Time between signs of life to the broker", v.optional(whole(1, 65535), 30)),
  keepSessionHours: described(
    "Has the broker keep QoS 1 samples for this long while judder is away. Default: it keeps none",
    v.optional(whole(1, 8760)),
  ),
  publishesPerSecond: described(
    "Most messages that judder sends in a second. Default: 100 at AWS IoT Core, and no limit elsewhere",
    v.optional(whole(1, 100_000)),
  ),
  prefix: described("Start of every topic that judder publishes", v.optional(prefix, "judder")),
  commands: described("Takes commands from `judder/commands`", v.optional(v.boolean(), false)),
  tls: described(
    "Certificates for `mqtts://` and `wss://`",
    v.optional(v.strictObject({
      caFile: described("PEM file of the CA that signed the broker's certificate", v.optional(text)),
      certFile: described("PEM file of the client certificate", v.optional(text)),
      keyFile: described("PEM file of the client certificate's key", v.optional(text)),
      serverName: described("Name to expect in the certificate, if not the URL's host", v.optional(text)),
    })),
  ),
});
