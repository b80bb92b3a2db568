import { Buffer } from "node:buffer";
import { digest } from "../../common/digest.ts";
import { printable } from "../../common/excerpt.ts";
import type { ReceiverConfig } from "../../config/schema/config.ts";
import type { Message } from "./message.ts";

/** Room for the line that counts what did not fit. */
const RESERVED_BYTES = 40;
const DISCORD_SUPPRESS_EMBEDS = 4;

interface Post {
  headers: Record<string, string>;
  body: string;
}

/** Each service's form of a message. It may add to the URL. The lengths are under those that each documents. */
export const FORMATS: Record<ReceiverConfig["format"], (message: Message, url: URL, to: ReceiverConfig) => Post> = {
  json(message) {
    const { events, title, link, agentId } = message;
    const id = events.length > 0 ? digest(events.map(({ id }) => id).join()).slice(0, 32) : crypto.randomUUID();
    const head = events.length === 1
      ? events[0]
      : { id, event: events.length > 0 ? "several" : "trial", summary: title };
    return asJson({ ...head, agent: agentId, title, text: textOf(message, 4000, String), link, incidents: events });
  },
  ntfy(message) {
    const { title, link, needsLook } = message;
    // Past 4,096 bytes, the text would become an attachment.
    const body = textOf({ ...message, title: "", link: undefined }, 3500, unlinked);
    const tone = needsLook ? { priority: "4", tags: "warning" } : { priority: "3", tags: "white_check_mark" };
    const headers = { "content-type": "text/plain; charset=utf-8", title: headerText(title), ...tone };
    return { headers: link ? { ...headers, click: link } : headers, body };
  },
  slack(message) {
    const escape = (text: string): string => text.replace(/[&<>]/g, (mark) => SLACK_ESCAPES[mark]);
    const text = textOf(message, 3500, (text) => escape(unlinked(text)));
    return asJson({ text, mrkdwn: false, unfurl_links: false, unfurl_media: false });
  },
  discord(message, url) {
    // Without this, a message that Discord fails to save is answered as a success.
    url.searchParams.set("wait", "true");
    const content = textOf(message, 2000, (text) => unlinked(text).replace(/[\\*_~`|[\]<>]|^[-#]/g, "\\$&"));
    return asJson({ content, allowed_mentions: { parse: [] }, flags: DISCORD_SUPPRESS_EMBEDS });
  },
  telegram(message, url, { token, chatId }) {
    if (token) url.pathname = `${url.pathname.replace(/\/$/, "")}/bot${token}/sendMessage`;
    return asJson({
      chat_id: chatId ?? url.searchParams.get("chat_id") ?? undefined,
      text: textOf(message, 4000, unlinked),
      link_preview_options: { is_disabled: true },
    });
  },
};

const SLACK_ESCAPES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;" };

function asJson(value: object): Post {
  return { headers: { "content-type": "application/json" }, body: JSON.stringify(value) };
}

/** Apps find mentions, commands and links even in plain text. A space of no width hides them. */
function unlinked(text: string): string {
  return text.replace(/[@#:](?=\S)|\.(?=\p{L})|(?<=^|\s)\/(?=\w)/gu, "$&\u200b");
}

/** RFC 2047, for all but plain words. */
function headerText(text: string): string {
  return /^[\w ,./-]*$/.test(text) ? text.trim() : `=?UTF-8?B?${Buffer.from(printable(text)).toString("base64")}?=`;
}

/** As much of a message as fits in some bytes, which are never fewer than its characters. */
function textOf({ title, lines, agentId, link }: Message, bytes: number, escape: (text: string) => string): string {
  const within = (text: string, room: number): string => {
    const whole = printable(text);
    for (let length = Math.min(whole.length, room);; length = Math.floor(0.9 * length)) {
      const part = escape(length < whole.length ? `${whole.slice(0, length).toWellFormed()}…` : whole);
      if (Buffer.byteLength(part) <= room || length === 0) return part;
    }
  };
  const head = title ? [within(title, bytes / 8)] : [];
  const tail = [within(`From judder on ${agentId}`, bytes / 8), link ?? []].flat();
  let room = bytes - RESERVED_BYTES - Buffer.byteLength([...head, ...tail].join("\n"));
  const shown: string[] = [];
  for (const { text } of lines) {
    const line = within(text, Math.floor(bytes / 2));
    room -= Buffer.byteLength(line) + 1;
    if (room < 0) break;
    shown.push(line);
  }
  const left = lines.slice(shown.length).reduce((sum, { incidents }) => sum + incidents, 0);
  return [...head, ...shown, ...left > 0 ? [`And ${left} more`] : [], ...tail].join("\n");
}
