import { ownFormatReader } from "./format.ts";
import { jsonReader } from "./json.ts";
import { stampedReader } from "./stamped.ts";
import type { CaptureHints, CaptureReader, Lines } from "./types.ts";
import { untimedReader } from "./untimed.ts";

/** Whether a file holds MQTT messages, from `judder record` or `mosquitto_sub`, and not a table. */
export function isCapture(source: Pick<Lines, "head">, filters: string[]): boolean {
  return captureReader(source, { filters }) !== undefined;
}

/** The reader that a file's first lines call for, if it is a capture. */
export function captureReader({ head }: Pick<Lines, "head">, hints: CaptureHints): CaptureReader | undefined {
  const lines = head.filter((line) => line.trim() !== "");
  return ownFormatReader(lines) ?? jsonReader(lines) ?? stampedReader(lines, hints) ?? untimedReader(lines, hints);
}
