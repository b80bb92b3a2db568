import { matchTopic } from "../common/topics.ts";
import type { LineSource } from "./line_source.ts";

const LONGEST_PAYLOAD = 2 ** 26;
/** A topic with several levels, or a plain word, and then a payload. */
const ANY_MESSAGE = /^[^\s"{[,;=]*\/[^"{[]*? |^[a-z_$][^\s",;=:]* +\S/i;

/** Whether a file is what `mosquitto_sub -v` prints, and not a table. */
export function isCapture({ head }: LineSource, filters: string[]): boolean {
  const lines = head.filter((line) => line.trim() !== "").slice(0, 200);
  const isMessage = (line: string): boolean =>
    /^[^\s,;"]*[a-z][^\t,;"]* [{[](?:["{[\d-]|\s*$)/i.test(line) ||
    /^[a-z$][^\s,;"]*\/[^\s,;"]* /i.test(line) ||
    /^[^\s,;"]*[a-z][^\s,;"]* /i.test(line) && topicLength(line, filters) > 0;
  // One such line alone may be a title or a header. A number or a date may hold a letter too.
  return lines.filter((line) => !/^[+-]?[\d.][^/\s]* /.test(line) && isMessage(line)).length >=
    Math.min(3, lines.length);
}

/** Visits each message of a capture whose topic one of the filters takes. Returns how many others there were. */
export function readCapture(
  source: LineSource,
  filters: string[],
  visit: (topic: string, payload: Uint8Array) => void,
): number {
  const encoder = new TextEncoder();
  let [topic, payload, firstWord, others] = ["", "", "", 0];
  const flush = (): void => void (topic && visit(topic, encoder.encode(payload)));
  source.forEach((line) => {
    if (line.trim() === "") return;
    const length = topicLength(line, filters);
    // Indented JSON, and batches with a sample on each line, run on below their topic.
    const runsOn = /^[\s"{}[\]]/.test(line) ||
      /^[+-]?[\d.]+(?:$|[\s,;])/.test(line) && (length === 0 || !/^\d+ \S+$/.test(line)) ||
      length === 0 && (!ANY_MESSAGE.test(line) || line.startsWith(`${firstWord} `)) || /^[^\s/]*[,=]/.test(line);
    if (runsOn) {
      if (topic && payload.length < LONGEST_PAYLOAD) payload += `\n${line}`;
      return;
    }
    flush();
    [topic, payload] = [line.slice(0, length), line.slice(length + 1).replace(/^\(null\)$/, "")];
    firstWord = payload.split(" ", 1)[0];
    if (length === 0) others++;
  });
  flush();
  return others;
}

/** Where the topic ends, or 0 if no filter takes it. A topic may hold spaces, so the filters have to tell. */
function topicLength(line: string, filters: string[]): number {
  const start = line.slice(0, 1024);
  const spaces = Array.from(`${start} `.matchAll(/ /g), ({ index }) => index).slice(0, 8);
  const beforeJson = spaces.find((at) => /^ [{[]/.test(start.slice(at, at + 2)));
  const beforeNumber = spaces.find((at) =>
    /^ [+-]?[\d.]+(?:$|[,;\t]| [+-]?[\d.]+(?: |$))/.test(start.slice(at)) && !start.slice(0, at).includes("=")
  );
  const takes = (at: number): boolean => filters.some((filter) => matchTopic(filter, start.slice(0, at)));
  return (beforeJson === undefined ? [beforeNumber ?? spaces[0], ...spaces] : [beforeJson]).find(takes) ?? 0;
}
