import { listNames } from "../../common/name_list.ts";
import { statedRate } from "../../measurement/stated_rate.ts";
import { excerpt } from "../../common/excerpt.ts";
import { InputError } from "../../common/input_error.ts";
import type { LineSource } from "../line_source.ts";
import { FIRST_ROWS, type Row, type RowVisitor, type Sheet } from "../sheet.ts";
import { itemsAt, type ListOutline, type Outline, outlineOf } from "./outline.ts";
import { asFirstRow, MOST_AXES, RecordFlattener } from "./records.ts";
import { JsonScanner, parseLoosely } from "./scanner.ts";

/** Each is read by a pass of its own through the file. */
const MOST_PARALLEL_LISTS = 64;
const NAMING_KEYS = ["sensors", "columns", "fields", "channels", "names"];

/** Whether a file is one JSON list or object. A list of numbers on each line is a serial log. */
export function isJsonDocument({ head }: LineSource): boolean {
  const lines = head.filter((line) => !/^\s*(?:$|[/#`])/.test(line)).slice(0, 3).map((line) =>
    line.slice(0, 1024).trim()
  );
  const start = lines.join("\n");
  if (/^(?:\{\s*["}]|\[\s*(?:\{\s*"|\[\s*(?:[-\d"{]|null|NaN)|\]$))/.test(start)) return true;
  return /^\[\s*(?:-?[\d.]+(?:e[+-]?\d+)?|null|NaN)\s*,/i.test(start) &&
    (lines.length === 1 || !lines[0].includes("]"));
}

/**
 * The samples in a JSON document: its longest list, or lists of the same length side by side, or else objects that
 * follow one another. Edge Impulse's files are of the first kind.
 */
export function jsonDocumentSheet(source: LineSource): Sheet {
  const scanner = new JsonScanner(source);
  const outline = outlineOf(scanner);
  const isSequence = /[{[]/.test(scanner.peek());
  const lists = isSequence ? [] : sampleLists(outline, source.name);
  const named = lists.length === 1 ? namesIn(outline, lists[0]) : undefined;
  const flattener = new RecordFlattener();
  const notes = scanner.isCutShort ? [`${source.name} is cut short: its JSON is not closed.`] : [];
  const unread = outline.lists.filter((list) => !isSequence && !lists.includes(list) && list.length > MOST_AXES)
    .map(({ keys }) => keys.join("."));
  if (unread.length > 0) notes.push(`Only the longest list is read, and not ${listNames(unread)}.`);

  const visitAll = (visit: RowVisitor, showsProgress: boolean): void => {
    const scannerOf = (at: number): JsonScanner => new JsonScanner(source, showsProgress && at === 0);
    const readers = isSequence ? [valuesOf(scannerOf(0))] : lists.map(({ keys }, at) => itemsAt(scannerOf(at), keys));
    for (let sample = 1;; sample++) {
      const texts = readers.map((reader) => reader.next().value);
      if (!texts[0]) return;
      const items = texts.map((text) => parseLoosely(text ?? ""));
      const record = lists.length > 1
        ? Object.fromEntries(lists.map(({ keys }, at) => [keys.at(-1), items[at]]))
        : items[0];
      const goesOn = record === undefined
        ? visit([], sample, `${excerpt(texts[0], 40)} is not valid JSON`) !== false
        : flattener.rowsOf(named && !Array.isArray(record) ? [record] : record)
          .every((cells) => visit(cells, sample) !== false);
      if (!goesOn) return;
    }
  };
  const rows: Row[] = [];
  visitAll((cells, line, problem) => !!problem || rows.push(asFirstRow(cells, line)) < FIRST_ROWS, false);
  const { header } = flattener;
  if (header.length === 0) throw new InputError(`${source.name} is JSON, but its list holds no valid sample`);
  const isUnnamed = header.every((name) => /^\[\d+\]$/.test(name));
  if (named && named.length !== header.length) {
    const counts = `names ${named.length} columns, but its samples have ${header.length} values`;
    if (outline.lists.some(({ keys }) => keys.at(-1) === "sensors")) throw new InputError(`${source.name} ${counts}`);
  }
  const names = named?.length === header.length ? named : undefined;
  const rateHz = isSequence ? flattener.rateHz : statedRate(outline.leaves) ?? flattener.rateHz;
  return {
    header: names?.map(({ name }) => name) ?? (isUnnamed ? undefined : header),
    grows: !names && !isUnnamed,
    width: header.length,
    rows,
    rowNoun: "sample",
    units: names?.map(({ unit }) => unit),
    rateHz,
    notes,
    forEach: (visit) => visitAll(visit, true),
  };
}

function* valuesOf(scanner: JsonScanner): Generator<string, undefined> {
  while (scanner.peek() !== "") yield scanner.take();
}

function sampleLists({ lists }: Outline, file: string): ListOutline[] {
  const data = lists.filter(({ keys }) => lists.length === 1 || !NAMING_KEYS.includes(keys.at(-1)!));
  const [longest] = data.toSorted((first, second) => second.length - first.length);
  if (!longest?.length) throw new InputError(`${file} is JSON, but holds no list of samples`);
  const parentOf = ({ keys }: ListOutline): string => JSON.stringify(keys.slice(0, -1));
  const parallel = data.filter((list) => list.length === longest.length && parentOf(list) === parentOf(longest));
  if (parallel.length > MOST_PARALLEL_LISTS) {
    throw new InputError(`${file} has ${parallel.length} lists side by side; ${MOST_PARALLEL_LISTS} can be read`);
  }
  return parallel;
}

/** The names and units that a list beside the samples gives to their values. */
function namesIn({ lists }: Outline, samples: ListOutline): { name: string; unit?: string }[] | undefined {
  const [first] = samples.start;
  if (typeof first === "object" && first !== null && !Array.isArray(first)) return undefined;
  const items = lists.find((list) => list !== samples && NAMING_KEYS.includes(list.keys.at(-1)!))?.start ?? [];
  const names = items.map((item) => {
    const { name = item, units, unit = units } = Object(item);
    return { name, unit: typeof unit === "string" ? unit : undefined };
  });
  return names.length > 0 && names.every(({ name }) => typeof name === "string") ? names : undefined;
}
