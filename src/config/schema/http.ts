import * as v from "valibot";
import { described, passwordKeys, prefix, text, whole } from "./parts.ts";

export const httpSchema = v.strictObject({
  port: described("TCP port. 0 takes any free one", v.optional(whole(0, 65535), 9464)),
  host: described("Address to listen on. Any but loopback needs a password", v.optional(text, "127.0.0.1")),
  ...passwordKeys,
  allowNoPassword: described(
    "Serve beyond loopback to anyone who can connect, and take no commands",
    v.optional(v.boolean(), false),
  ),
});

export const homeAssistantSchema = v.strictObject({
  discoveryPrefix: described("Home Assistant's discovery prefix", v.optional(prefix, "homeassistant")),
});
