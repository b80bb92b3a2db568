import { isCapture } from "./capture/capture.ts";
import { csvSheet } from "./csv/sheet.ts";
import { isJsonDocument, jsonDocumentSheet } from "./json/document.ts";
import { isJsonLines, jsonLinesSheet } from "./json/lines.ts";
import type { LineSource } from "./line_source.ts";
import type { Sheet } from "./sheet.ts";
import { WavSheet } from "./wav.ts";

/** A time, a topic and bare numbers. */
const ALSO_A_TABLE = /^\d[^{]*$/;

/** Whether a file holds MQTT messages, and not samples. One that is both is a table to whoever asks for `columns`. */
export function holdsMessages(source: LineSource, filters: string[], columns?: readonly string[]): boolean {
  if (columns && ALSO_A_TABLE.test(source.head[0] ?? "")) return false;
  return !source.isWav && isCapture(source, filters);
}

/** Tells a file's format by what it holds, whatever its name. */
export function openSheet(source: LineSource): Sheet {
  if (source.isWav) return new WavSheet(source);
  if (isJsonLines(source)) return jsonLinesSheet(source);
  return isJsonDocument(source) ? jsonDocumentSheet(source) : csvSheet(source);
}
