import { counted, formatCount } from "../../common/format.ts";
import { toMilliseconds } from "../../common/time.ts";
import { fieldsIn } from "./format.ts";
import { withinSeconds } from "./seconds.ts";
import { type CaptureReader, type CaptureVisitor, type Lines, LONGEST_PAYLOAD } from "./types.ts";

type Fields = Record<string, unknown>;

const encoder = new TextEncoder();

/** What `mosquitto_sub` says on stderr, which may have gone to the same file. */
export const CLIENT_REMARK =
  /^(?:Timed out|Error: [A-Z].*\.|Client \S+ (?:sending|received) [A-Z]+.*|Subscribed \(mid.*)$/;

/** Reads what `mosquitto_sub -F %j` or `-F %J` prints, with or without `--pretty`. */
export function jsonReader(head: string[]): CaptureReader | undefined {
  const times: number[] = [];
  const lines = {
    forEach: (visit: (line: string, number: number) => unknown) => void head.every((line, at) => visit(line, at + 1)),
  };
  if (!head.slice(0, 200).some((line) => line.includes('"tst"'))) return undefined;
  forEachObject(lines, (fields) => void (isMessage(fields) && times.push(timeOf(fields))));
  // One message with --pretty may be longer than all that is read ahead.
  if (times.length === 0 && !/^\{\n\t"tst":.*\n\t"topic":/.test(head.slice(0, 3).join("\n"))) return undefined;
  const hasWholeSeconds = times.length > 0 && times.every((time) => time % 1000 === 0);
  return hasWholeSeconds ? withinSeconds(readMessages) : readMessages;
}

function readMessages(source: Lines, visit: CaptureVisitor): string[] {
  let [damaged, firstDamaged, binary] = [0, 0, 0];
  forEachObject(source, (fields, number) => {
    const time = timeOf(fields);
    if (!isMessage(fields) || Number.isNaN(time)) {
      damaged++;
      firstDamaged ||= number;
      return true;
    }
    const payload = payloadOf(fields);
    if (!payload) binary++;
    return !payload || visit({ topic: fields.topic as string, payload, time, retained: Number(fields.retain) === 1 });
  });
  const advice = `which mosquitto_sub's JSON does not keep whole. Use "judder record".`;
  return [
    damaged > 0 && `Passed over ${counted(damaged, "damaged message")}, from line ${formatCount(firstDamaged)} on.`,
    binary > 0 && `Passed over ${counted(binary, "binary payload")}, ${advice}`,
  ].filter((note) => note !== false);
}

/** An object is one line, or runs from a line `{` to a line `}`. One that is broken has no members. */
function forEachObject(
  source: Pick<Lines, "forEach">,
  visit: (fields: Fields, number: number) => boolean | void,
): void {
  let [text, start] = ["", 0];
  // As `jq --slurp` leaves them.
  let isList = false;
  let indent: number | undefined;
  const flush = (): boolean => {
    const fields = fieldsIn(text);
    text = "";
    return visit(fields, start) !== false;
  };
  source.forEach((whole, number) => {
    let line = whole.trimEnd();
    if (number === 1 && line === "[") isList = true;
    if (isList) {
      indent ??= line === "[" ? undefined : line.search(/\S/);
      line = line === "[" || line === "]" ? "" : line.slice(indent).replace(/^(\{.*\}|\}),$/, "$1");
    }
    if (line === "" || CLIENT_REMARK.test(line)) return true;
    if (text && line.startsWith("{") && !flush()) return false;
    const endsObject = text ? line === "}" : line !== "{";
    if (!text) start = number;
    if (text.length < LONGEST_PAYLOAD) text += line;
    return !endsObject || flush();
  });
  if (text) flush();
}

function isMessage(fields: Fields): boolean {
  return typeof fields.topic === "string" && "tst" in fields && "payload" in fields;
}

/** Mosquitto 1 gives whole seconds. Mosquitto 2 gives the local time, with both a Z and the true zone. */
function timeOf({ tst }: Fields): number {
  if (typeof tst !== "string" && typeof tst !== "number") return NaN;
  return Math.floor(toMilliseconds(typeof tst === "string" ? tst.replace(/Z(?=[+-])/, "") : tst, "auto"));
}

/** Text is `%j`'s payload, or a JSON string under `%J`. The stated length tells which, and whether bytes were lost. */
function payloadOf({ payload, payloadlen }: Fields): Uint8Array | undefined {
  if (payload === null && !payloadlen) return new Uint8Array();
  if (typeof payload !== "string") return asJson(payload);
  const bytes = encoder.encode(payload);
  if (bytes.length === (payloadlen ?? bytes.length)) return payload.includes("\ufffd") ? undefined : bytes;
  // A stray byte has the whole file read in another encoding, which lengthens its text.
  if (/^[{[]/.test(payload) && /[}\]]\s*$/.test(payload)) return bytes;
  const quoted = asJson(payload);
  return quoted?.length === payloadlen && /^[ -~]*$/.test(payload) ? quoted : undefined;
}

function asJson(value: unknown): Uint8Array | undefined {
  try {
    return encoder.encode(JSON.stringify(value));
  } catch {
    // It is nested too deeply.
    return undefined;
  }
}
