import { excerpt } from "../../common/excerpt.ts";
import type { LineSource } from "../line_source.ts";
import { FIRST_ROWS, type Row, type RowVisitor, type Sheet } from "../sheet.ts";
import { asFirstRow, RecordFlattener } from "./records.ts";
import { parseLoosely } from "./scanner.ts";

/** What the Arduino IDE or a shell's loop puts before the JSON. */
const TIME_BEFORE = /^\[?(\d[\d:.TZ+ -]*\d|\d[\d:.T-]*Z)\]?(?: ->|[,;:])?\s+(?=\{["'])/;

/** Whether most lines are each an object, in a file that is not one list or object as a whole. */
export function isJsonLines({ head }: LineSource): boolean {
  const lines = head.filter((line) => line.trim() !== "");
  const objects = lines.filter((line) => /^\s*\{\s*["'].*\}[\s,]*$/.test(line.replace(TIME_BEFORE, "")));
  const opensDocument = /^\s*(?:\[\s*(?:\{|$)|\{\s*$|\{.*[[{]\s*$)/.test(lines[0]);
  return objects.length >= 2 && objects.length * 4 >= lines.length && !opensDocument;
}

/** A JSON object on each line. */
export function jsonLinesSheet(source: LineSource): Sheet {
  const flattener = new RecordFlattener();
  const visitLine = (text: string, line: number, visit: RowVisitor): boolean => {
    const trimmed = text.trim();
    if (trimmed === "" || /^(?:#|\/\/|```)/.test(trimmed)) return true;
    const before = trimmed.startsWith("{") ? null : TIME_BEFORE.exec(trimmed);
    const record = parseLoosely(trimmed.slice(before?.[0].length, trimmed.endsWith(",") ? -1 : undefined));
    if (typeof record !== "object" || record === null) {
      return visit([], line, `${excerpt(trimmed, 40)} is not a JSON object`) !== false;
    }
    const timed = before ? { time: before[1], ...record } : record;
    return flattener.rowsOf(timed).every((cells) => visit(cells, line) !== false);
  };
  const rows: Row[] = [];
  const keep: RowVisitor = (cells, line, problem) => !!problem || rows.push(asFirstRow(cells, line)) < FIRST_ROWS;
  source.head.every((text, at) => visitLine(text, at + 1, keep));
  if (rows.length === 0) {
    const at = source.head.findIndex((text) => text.includes("{"));
    throw source.errorAt(at + 1, `${excerpt(source.head[at])} is not valid JSON, and nor are the lines after it`);
  }
  const { header, rateHz } = flattener;
  return {
    header,
    grows: true,
    width: header.length,
    rows,
    rowNoun: "line",
    rateHz,
    forEach: (visit) => source.forEach((text, line) => visitLine(text, line, visit)),
  };
}
