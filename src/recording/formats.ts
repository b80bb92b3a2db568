import { isCapture } from "./capture/capture.ts";
import { csvSheet } from "./csv/sheet.ts";
import { isJsonDocument, jsonDocumentSheet } from "./json/document.ts";
import { isJsonLines, jsonLinesSheet } from "./json/lines.ts";
import type { LineSource } from "./line_source.ts";
import type { Sheet } from "./sheet.ts";
import { WavSheet } from "./wav.ts";

/** Whether a file holds MQTT messages, and not samples. */
export function holdsMessages(source: LineSource, filters: string[]): boolean {
  return !source.isWav && isCapture(source, filters);
}

/** Tells a file's format by what it holds, whatever its name. */
export function openSheet(source: LineSource): Sheet {
  if (source.isWav) return new WavSheet(source);
  if (isJsonLines(source)) return jsonLinesSheet(source);
  return isJsonDocument(source) ? jsonDocumentSheet(source) : csvSheet(source);
}
