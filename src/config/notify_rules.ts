import type { Locate } from "./named_files.ts";
import type { Report } from "./problems.ts";
import type { ReceiverConfig } from "./schema/config.ts";
import { resolveSecret } from "./secrets.ts";

/** Checks one entry of `notify`, fetches its secrets, and gives it a name that none of the earlier ones has. */
export function resolveReceiver(receiver: ReceiverConfig, names: Set<string>, locate: Locate, report: Report): void {
  if (!receiver.url && !receiver.urlEnv && !receiver.urlFile) report("url", "is missing; give url, urlEnv or urlFile");
  const hasToken = receiver.token ?? receiver.tokenEnv ?? receiver.tokenFile;
  resolveSecret(receiver, "url", locate, report);
  resolveSecret(receiver, "token", locate, report);
  const url = receiver.url ? URL.parse(receiver.url) : undefined;
  if (url !== undefined && !/^https?:$/.test(url?.protocol ?? "")) {
    report("url", "must be a URL that starts with https:// or http://");
  }
  receiver.token &&= receiver.token.trim();
  if (receiver.token && !/^[!-~]+$/.test(receiver.token)) report("token", "must be ASCII, without spaces");
  if (receiver.token && (url?.username || url?.password)) report("token", "cannot stand beside a login in the URL");
  if (receiver.chatId !== undefined && receiver.format !== "telegram") report("chatId", 'needs the format "telegram"');
  if (url?.hostname === "api.telegram.org") {
    if (!hasToken && !url.pathname.startsWith("/bot")) report("token", "is missing; Telegram needs the bot's");
    if (receiver.chatId === undefined && !url.searchParams.has("chat_id")) report("chatId", "is missing");
  }

  if (receiver.name && names.has(receiver.name)) report("name", "is that of an earlier receiver");
  for (let count = 1; receiver.name === undefined; count++) {
    const name = count === 1 ? receiver.format : `${receiver.format} ${count}`;
    if (!names.has(name)) receiver.name = name;
  }
  names.add(receiver.name);
}
