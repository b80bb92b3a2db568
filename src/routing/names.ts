import { digest } from "../common/digest.ts";

const LONGEST = 120;
const UNSAFE = /[%+#\\\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\p{Noncharacter_Code_Point}]/gu;

/** Where a channel's samples come from, within one entry of the config. */
export interface Source {
  /** The topic; for a join, that of its first field. */
  topic: string;
  device?: string;
}

/**
 * A channel's name, safe to publish under. It keeps a topic's own levels, but text from a payload never adds one.
 * Without a template it is the topic, followed by the device if there is one.
 */
export function channelName(template: string | undefined, { topic, device }: Source, captures: string[]): string {
  const deviceLevel = escape(device ?? "").replaceAll("/", "%2F");
  const filled = template?.replace(
    /\{(\d+|device)\}/g,
    (_, key: string) => key === "device" ? deviceLevel : escape(captures[Number(key) - 1]),
  );
  const name = (filled || escape(topic) + (device === undefined ? "" : `/${deviceLevel}`))
    // Whoever reads the alarms may well use the name as a path.
    .replace(/(?<=^|\/)\.\.?(?=\/|$)/g, (dots) => "%2E".repeat(dots.length));
  return name.length > LONGEST ? withSuffix(name, name) : name;
}

/** A name made different by a short digest of `distinction`, and cut to length. */
export function withSuffix(name: string, distinction: string): string {
  return `${name.slice(0, LONGEST - 9).toWellFormed()}~${digest(distinction).slice(0, 8)}`;
}

function escape(text: string): string {
  return text.replace(UNSAFE, (character) => {
    return Array.from(
      new TextEncoder().encode(character),
      (byte) => `%${byte.toString(16).toUpperCase().padStart(2, "0")}`,
    ).join("");
  });
}
