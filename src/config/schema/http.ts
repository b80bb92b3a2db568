import * as v from "valibot";
import { checkedText, described, passwordKeys, prefix, text, whole } from "./parts.ts";

const publicUrl = checkedText((value) =>
  /^https?:\/\/[^@?#\s]{1,200}$/.test(value) && URL.canParse(value) && new URL(value).href.length <= 250
    ? undefined
    : "must be an address such as http://gateway:9464, without a login or a query"
);

export const httpSchema = v.strictObject({
  port: described("TCP port. 0 takes any free one", v.optional(whole(0, 65535), 9464)),
  host: described("Address to listen on. Any but loopback needs a password", v.optional(text, "127.0.0.1")),
  ...passwordKeys,
  publicUrl: described(
    "The page's address as a phone reaches it, for the links in notifications",
    v.optional(publicUrl),
  ),
  allowNoPassword: described(
    "Serve beyond loopback to anyone who can connect, and take no commands",
    v.optional(v.boolean(), false),
  ),
});

export const homeAssistantSchema = v.strictObject({
  discoveryPrefix: described("Home Assistant's discovery prefix", v.optional(prefix, "homeassistant")),
});
