import { matchTopic } from "../../common/topics.ts";
import { type CaptureHints, type CaptureReader, type CaptureVisitor, type Lines, LONGEST_PAYLOAD } from "./types.ts";

/** A topic with several levels, or a plain word, and then a payload. */
const ANY_MESSAGE = /^[^\s"{[,;=]*\/[^"{[]*? |^[a-z_$][^\s",;=:]* +\S/i;

/** Reads what `mosquitto_sub -v` prints. */
export function untimedReader(head: string[], { filters }: CaptureHints): CaptureReader | undefined {
  const lines = head.slice(0, 200);
  const isMessage = (line: string): boolean =>
    /^[^\s,;"]*[a-z][^\t,;"]* [{[](?:["{[\d-]|\s*$)/i.test(line) ||
    /^[a-z$][^\s,;"]*\/[^\s,;"]* /i.test(line) ||
    /^[^\s,;"]*[a-z][^\s,;"]* /i.test(line) && topicLength(line, filters) > 0;
  // One such line alone may be a title or a header. A number or a date may hold a letter too.
  const messages = lines.filter((line) => !/^[+-]?[\d.][^/\s]* /.test(line) && isMessage(line.slice(0, 2048)));
  if (messages.length < Math.min(3, lines.length)) return undefined;
  return (source, visit) => {
    readMessages(source, filters, visit);
    return [];
  };
}

function readMessages(source: Lines, filters: string[], visit: CaptureVisitor): void {
  const encoder = new TextEncoder();
  let [topic, payload, firstWord] = ["", "", ""];
  let goesOn = true;
  const flush = (): boolean =>
    !topic || visit({ topic, payload: encoder.encode(payload), time: NaN, retained: false }) !== false;
  source.forEach((line) => {
    if (line.trim() === "") return true;
    const length = topicLength(line, filters);
    // Indented JSON, and batches with a sample on each line, run on below their topic.
    const runsOn = /^[\s"{}[\]]/.test(line) ||
      /^[+-]?[\d.]+(?:$|[\s,;])/.test(line) && (length === 0 || !/^\d+ \S+$/.test(line)) ||
      length === 0 && (!ANY_MESSAGE.test(line) || line.startsWith(`${firstWord} `)) || /^[^\s/]*[,=]/.test(line);
    if (runsOn) {
      if (topic && payload.length < LONGEST_PAYLOAD) payload += `\n${line}`;
      return true;
    }
    goesOn = flush();
    topic = line.slice(0, length || unwantedTopicLength(line));
    payload = line.slice(length + 1).replace(/^\(null\)$/, "");
    firstWord = payload.split(" ", 1)[0];
    return goesOn;
  });
  if (goesOn) flush();
}

/** Where a topic that no filter takes ends, at a guess that keeps it so. */
export function unwantedTopicLength(line: string): number {
  const start = line.slice(0, 1024);
  return Math.max(start.search(/ [{[]/), `${start} `.indexOf(" "));
}

/** Where the topic ends, or 0 if no filter takes it. A topic may hold spaces, so the filters have to tell. */
export function topicLength(line: string, filters: string[]): number {
  const start = line.slice(0, 1024);
  const spaces = Array.from(`${start} `.matchAll(/ /g), ({ index }) => index).slice(0, 8);
  const beforeJson = spaces.find((at) => /^ [{[]/.test(start.slice(at, at + 2)));
  const beforeNumber = spaces.find((at) =>
    /^ [+-]?[\d.]+(?:$|[,;\t]| [+-]?[\d.]+(?: |$))/.test(start.slice(at)) && !start.slice(0, at).includes("=")
  );
  const takes = (at: number): boolean => filters.some((filter) => matchTopic(filter, start.slice(0, at)));
  return (beforeJson === undefined ? [beforeNumber ?? spaces[0], ...spaces] : [beforeJson]).find(takes) ?? 0;
}
