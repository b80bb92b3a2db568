import { Buffer } from "node:buffer";
import { counted, formatCount } from "../../common/format.ts";
import { matchTopic } from "../../common/topics.ts";
import { areHex, asHex, fieldSplitter, isHex, type LineFields, retainedTest } from "./fields.ts";
import { CLIENT_REMARK } from "./json.ts";
import { withinSeconds } from "./seconds.ts";
import { findStamps } from "./stamps.ts";
import { type CaptureHints, type CaptureReader, LONGEST_PAYLOAD } from "./types.ts";

type Stamped = LineFields & { time: number };

/** Reads what `mosquitto_sub -F` prints with a time first, then the topic, and last the payload. */
export function stampedReader(
  allOfHead: string[],
  { filters, hexFilters = [] }: CaptureHints,
): CaptureReader | undefined {
  const head = allOfHead.filter((line) => !CLIENT_REMARK.test(line));
  const newStamps = findStamps(head);
  if (!newStamps) return undefined;
  const { separator, hasDates, split } = newStamps();
  const splitFields = fieldSplitter(head.flatMap((line) => split(line)?.rest ?? []), separator, filters);
  const newParser = (): (line: string) => Stamped | undefined => {
    const stamps = newStamps();
    return (line) => {
      const stamp = stamps.split(line);
      const fields = stamp && splitFields(stamp.rest);
      return fields && isTopic(fields.topic) ? Object.assign(fields, { time: stamp.time }) : undefined;
    };
  };
  const parsed = head.map(newParser());
  const messages = parsed.filter((message) => message !== undefined);
  const hasHex = areHex(messages.map((message) => asHex(message).payload));
  // A table too may have a time and then a name. It gives itself away by a header, or by a table's separator.
  const mayBeTable = !parsed[0] || /[,;\t]/.test(separator);
  const named = filters.filter((filter) => /[^+#/]/.test(filter));
  const isSure = ({ topic, payload }: Stamped): boolean =>
    /^[{[](?:\s*["{[\d-]|\s*$)/.test(payload) ||
    parsed[0] !== undefined && named.some((filter) => matchTopic(filter, topic)) ||
    !mayBeTable && topic.includes("/") && !/^(?:n\/a|\S{1,3}\/(?:s|h|min)[2²]?)$/i.test(topic);
  if (messages.filter(isSure).length < Math.min(3, head.length)) return undefined;

  const bytesOf = ({ topic, payload }: Stamped): Uint8Array => {
    if (!hasHex || !isHex(payload)) return Buffer.from(payload);
    const bytes = Buffer.from(payload, "hex");
    const isSentAsHex = hexFilters.some((filter) => matchTopic(filter, topic));
    return isSentAsHex && !isHex(bytes.toString().trim()) ? Buffer.from(payload) : bytes;
  };
  const read: CaptureReader = (source, visit) => {
    const [parse, isRetained] = [newParser(), retainedTest(hasHex ? messages.map(asHex) : messages)];
    let pending: Stamped | undefined;
    let [undated, firstUndated] = [0, 0];
    const flush = (): boolean => {
      const message = pending;
      pending = undefined;
      if (!message) return true;
      const { topic, time } = message;
      return visit({ topic, payload: bytesOf(message), time, retained: isRetained(message) }) !== false;
    };
    source.forEach((line, number) => {
      const message = parse(line);
      if (!message) {
        const runsOn = line.trim() !== "" && !CLIENT_REMARK.test(line) && !hasHex;
        if (runsOn && pending && pending.payload.length < LONGEST_PAYLOAD) pending.payload += `\n${line}`;
        return true;
      }
      if (!flush()) return false;
      if (Number.isNaN(message.time)) {
        undated++;
        firstUndated ||= number;
      } else pending = hasHex ? asHex(message) : message;
      return true;
    });
    flush();
    const numbers = messages[0].numbers.length;
    return [
      !hasDates && "The times have no date that is certain, so they count from midnight. %I and %U give one.",
      numbers > 0 && `Took ${counted(numbers, "number")} beside each topic for fields such as %q and %r.`,
      hasHex && "The payloads are in hex.",
      undated > 0 &&
      `Passed over ${counted(undated, "message")} with no such time, from line ${formatCount(firstUndated)} on.`,
    ].filter((note) => note !== false);
  };
  return messages.every(({ time }) => !(time % 1000)) ? withinSeconds(read) : read;
}

/** A row of a payload may begin with a time too, but numbers follow it. */
function isTopic(text: string): boolean {
  return /[\p{L}/]/u.test(text) && !/^["{[]|^[-+\d.,; \te]+$/i.test(text);
}
