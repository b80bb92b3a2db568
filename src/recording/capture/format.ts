import { Buffer, isUtf8 } from "node:buffer";
import { printable } from "../../common/excerpt.ts";
import { counted, formatCount } from "../../common/format.ts";
import { InputError } from "../../common/input_error.ts";
import { type CaptureEntry, type CaptureReader, type CaptureVisitor, type Lines, LONGEST_PAYLOAD } from "./types.ts";

const VERSION = 1;
/** A longer payload is cut into parts, so that no line is too long to read. */
const PART_BYTES = 2 ** 19;
const LATEST_TIME = 8e15;

/** An entry as `judder record` writes it: one line of JSON, or more for a long payload. */
export function linesOf(entry: CaptureEntry): string {
  const { time } = entry;
  if ("mark" in entry) {
    return lineOf({ ...entry.mark === "start" && { judderCapture: VERSION }, ...{ time }, ...entry });
  }
  let bytes = Buffer.from(entry.payload.buffer, entry.payload.byteOffset, entry.payload.length);
  let parts = "";
  for (; bytes.length > PART_BYTES; bytes = bytes.subarray(PART_BYTES)) {
    parts += lineOf({ part: bytes.toString("base64", 0, PART_BYTES) });
  }
  const isText = isUtf8(bytes) && !bytes.includes(0);
  return parts + lineOf({
    time,
    topic: entry.topic,
    retained: entry.retained || undefined,
    length: parts ? entry.payload.length : undefined,
    ...isText ? { text: bytes.toString() } : { base64: bytes.toString("base64") },
  });
}

/** Reads what `judder record` writes. */
export function ownFormatReader(head: string[]): CaptureReader | undefined {
  // A part of a capture, as from tail, has no first line to go by.
  const isOwn = (fields: Record<string, unknown>): boolean =>
    "judderCapture" in fields || entryOf(fields, []) !== undefined;
  const lines = head.slice(0, 20).filter((line) => /"(?:judderCapture|text|base64)"/.test(line));
  return lines.map(fieldsIn).some(isOwn) ? readEntries : undefined;
}

function lineOf(value: object): string {
  return `${printable(JSON.stringify(value))}\n`;
}

function readEntries(source: Lines, visit: CaptureVisitor): string[] {
  let parts: Buffer[] = [];
  let [damaged, firstDamaged, damagedInARow] = [0, 0, 0];
  let latestTime = NaN;
  let isWhole = false;
  source.forEach((line, number) => {
    if (line.trim() === "") return true;
    const fields = fieldsIn(line);
    if (typeof fields.judderCapture === "number" && fields.judderCapture !== VERSION) {
      const versions = `version ${fields.judderCapture}, and this judder reads version ${VERSION}`;
      throw new InputError(`${source.name} is a capture of ${versions}. Update judder.`);
    }
    if (typeof fields.part === "string" && parts.length * PART_BYTES < 2 * LONGEST_PAYLOAD) {
      parts.push(Buffer.from(fields.part, "base64"));
      return true;
    }
    const entry = entryOf(fields, parts);
    if (parts.length > 0) parts = [];
    if (!entry) {
      firstDamaged ||= number;
      damagedInARow++;
      isWhole = false;
      return true;
    }
    // What was lost may have been samples, so that time is no silence.
    if (damagedInARow > 0 && latestTime < entry.time) visit({ mark: "jump", from: latestTime, time: entry.time });
    damaged += damagedInARow;
    damagedInARow = 0;
    latestTime = entry.time;
    const goesOn = visit(entry) !== false;
    isWhole = !goesOn || "mark" in entry && entry.mark === "end";
    return goesOn;
  });
  // A cut leaves one broken line at the end.
  if (damagedInARow > 1) damaged += damagedInARow;
  return [
    damaged > 0 && `Passed over ${counted(damaged, "damaged line")}, from line ${formatCount(firstDamaged)} on.`,
    !isWhole && `${source.name} was cut short, or is still being recorded. It is read as far as it goes.`,
  ].filter((note) => note !== false);
}

/** The members of the JSON object in a text, or none if it is something else. */
export function fieldsIn(text: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(text));
  } catch {
    return {};
  }
}

function entryOf(fields: Record<string, unknown>, parts: Buffer[]): CaptureEntry | undefined {
  const { time, mark, filters, from, topic, text, base64, length, retained } = fields;
  if (!isTime(time)) return undefined;
  if (mark === "up" || mark === "alive" || mark === "down" || mark === "end") return { mark, time };
  if (mark === "jump") return isTime(from) ? { mark, time, from } : undefined;
  if (mark === "start" || mark === "refused") {
    const isList = Array.isArray(filters) && filters.every((filter) => typeof filter === "string");
    return isList ? { mark, time, filters } : undefined;
  }
  const last = typeof text === "string" ? Buffer.from(text) : bytesOfBase64(base64);
  if (typeof topic !== "string" || !last) return undefined;
  const payload = length === undefined ? last : Buffer.concat([...parts, last]);
  return payload.length === (length ?? last.length) ? { topic, payload, time, retained: retained === true } : undefined;
}

function bytesOfBase64(text: unknown): Buffer | undefined {
  // The decoder passes over what it does not know, which would shift every later byte.
  const isSound = typeof text === "string" && text.length % 4 === 0 && !/[^a-z\d+/=]/i.test(text);
  return isSound ? Buffer.from(text, "base64") : undefined;
}

function isTime(value: unknown): value is number {
  return typeof value === "number" && value >= 0 && value <= LATEST_TIME;
}
