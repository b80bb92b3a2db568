// Control, line-separator and direction characters can forge log lines or drive a terminal.
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\ufeff\ufffe\uffff]/gu;

/** Text that stays on one line and does nothing to a terminal. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** The start of a user's text or bytes, quoted and escaped, for a message. */
export function excerpt(input: string | Uint8Array, length = 80): string {
  const text = typeof input === "string" ? input : new TextDecoder().decode(input.subarray(0, 4 * length + 4));
  return printable(JSON.stringify(text.slice(0, length))) + (text.length > length ? "…" : "");
}
