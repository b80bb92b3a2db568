import { Buffer } from "node:buffer";

/** A payload as text, without the byte-order mark, padding, line end or trailing NULs that firmware leaves on it. */
export function textOf(payload: Uint8Array): string {
  let end = payload.length;
  while (end > 0 && payload[end - 1] <= 0x20) end--;
  const buffer = payload instanceof Buffer ? payload : Buffer.from(payload.buffer, payload.byteOffset, end);
  const text = buffer.toString("utf8", 0, end);
  return payload[0] > 0x20 && payload[0] < 0x80 ? text : text.trimStart();
}

/** The lines that hold anything, trimmed. */
export function linesOf(text: string): string[] {
  return text.split(/[\r\n]+/).map((line) => line.trim()).filter((line) => line !== "");
}
