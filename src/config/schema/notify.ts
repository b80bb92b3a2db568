import * as v from "valibot";
import { printable } from "../../common/excerpt.ts";
import { checkedText, described, text } from "./parts.ts";

const NOTIFY_FORMATS = ["json", "ntfy", "slack", "discord", "telegram"] as const;

const name = checkedText((value) =>
  value.length <= 60 && printable(value) === value ? undefined : "must be one line of at most 60 characters"
);

export const receiverSchema = v.strictObject({
  url: described("Where to post. It is a secret, so prefer one of the next two keys", v.optional(text)),
  urlEnv: described("Name of the environment variable that holds the URL", v.optional(text)),
  urlFile: described("File whose first line is the URL", v.optional(text)),
  format: described("The service", v.optional(v.picklist(NOTIFY_FORMATS), "json")),
  name: described("What the log, the page and the metrics call it. Default: its format", v.optional(name)),
  token: described("A bearer token, or for Telegram the bot's. Prefer one of the next two keys", v.optional(text)),
  tokenEnv: described("Name of the environment variable that holds the token", v.optional(text)),
  tokenFile: described("File whose first line is the token", v.optional(text)),
  chatId: described("Telegram's chat, unless the URL has `chat_id`", v.optional(v.union([text, v.number()]))),
});
