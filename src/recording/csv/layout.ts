import { excerpt } from "../../common/excerpt.ts";
import { meansNoReading } from "../../common/numbers.ts";
import { type Delimiter, splitCells } from "./cells.ts";
import { looksLikeDate, looksLikeTimeOfDay } from "../times/dates.ts";
import { findHeader } from "./header.ts";
import type { LineSource } from "../line_source.ts";
import type { Row } from "../sheet.ts";
import { namesReading, seriesRole } from "../column_names.ts";
import { splitUnit } from "../units.ts";
import { labelsIn, undecorated } from "./serial_log.ts";
import { isNumber } from "../spelling.ts";

/** In order of preference, for when several fit alike. */
const DELIMITERS: Delimiter[] = ["\t", ";", "|", ",", " "];
/** A preamble may hold a small table of its own, with up to this many rows. */
const MOST_PREAMBLE_ROWS = 20;

/** How a table is laid out, as told from its first lines. */
export interface Layout {
  delimiter: Delimiter;
  /** Whether its lines need to be `undecorated`. */
  isSerialLog?: boolean;
  /** The header's cells, if there is one. */
  header: string[] | undefined;
  /** The cells in most rows. */
  width: number;
  /** The cells in the rows that come at regular intervals with further columns, or else `width`. */
  widest: number;
  /** The number of the first line of data. */
  firstLine: number;
  /** The rows of data among the first lines. */
  rows: Row[];
}

export function isComment(line: string): boolean {
  return /^\s*(?:#(?!N\/A|[A-Z/0]+[!?])|\/\/|;[a-z][^;]*$)/i.test(line);
}

/** Finds the delimiter, the header and the start of the data. */
export function findLayout(source: LineSource): Layout {
  const ofReadings = findHeaderOfReadings(source.head);
  if (ofReadings) return ofReadings;
  const declared = DELIMITERS.find((delimiter) =>
    source.head[0].replaceAll('"', "").toLowerCase() === `sep=${delimiter}`
  );
  const late = source.head.slice(source.head.length >> 1).filter((line) => line.trim() !== "");
  const isSerialLog = late.filter((line) => undecorated(line) !== line).length * 2 > late.length;
  const head = isSerialLog ? source.head.map(undecorated) : source.head;
  const candidates = (declared ? [declared] : DELIMITERS).flatMap((delimiter) => tryDelimiter(head, delimiter) ?? []);
  const [best] = candidates.sort((first, second) => second.fit - first.fit);
  if (!best) {
    const last = source.head.findLastIndex((line) => line.trim() !== "");
    throw source.errorAt(last + 1, `expected rows of numbers by here, got ${excerpt(source.head[last])}`);
  }
  const layout = { ...best.layout, isSerialLog };
  const first = source.head[layout.firstLine - 1];
  const labels = isSerialLog ? labelsIn(source.head[layout.rows.at(-1)!.line - 1]) : [];
  if (labels.length === layout.width) layout.header = labels;
  if (
    layout.delimiter === "," && !layout.header && layout.rows.every(({ cells }) => /^-?\d+,\d+$/.test(cells.join()))
  ) {
    throw source.errorAt(
      layout.firstLine,
      `${excerpt(first)} could be two columns, or one with a decimal comma. Add a header line.`,
    );
  }
  const named = layout.header?.length ?? layout.width;
  if (layout.delimiter === "," && layout.width > named) {
    // Beside decimal points, a short line above the numbers is only a banner.
    if (first.includes(".")) return { ...layout, header: undefined };
    const problem = `it has ${layout.width} cells, but the header has ${named}`;
    throw source.errorAt(
      layout.firstLine,
      `${problem}. If numbers have decimal commas, part the columns with semicolons.`,
    );
  }
  return layout;
}

/** A table with one named reading a row is told by its header, since its first rows may all be states such as "on". */
function findHeaderOfReadings(head: string[]): Layout | undefined {
  for (const [at, text] of head.slice(0, MOST_PREAMBLE_ROWS).entries()) {
    for (const delimiter of isComment(text) ? [] : DELIMITERS.slice(0, -1)) {
      const header = splitCells(text, delimiter);
      if (!header.some(namesReading) || !header.some(seriesRole) || header.some(isValue)) continue;
      const rows = head.map((text, at) => ({ line: at + 1, cells: isComment(text) ? [] : splitCells(text, delimiter) }))
        .slice(at + 1).filter(({ cells }) => cells.length > 0);
      const [first, width] = [rows[0], header.length];
      if (first?.cells.some(isValue) && first.cells.length <= width && first.cells.length * 2 > Math.min(width, 5)) {
        return { delimiter, header, width, widest: width, firstLine: first.line, rows };
      }
    }
  }
  return undefined;
}

/** Loggers add a slower sensor's columns to every so many rows. Rows that are spoilt keep no such rhythm. */
function widestOf(rows: Row[], width: number): number {
  const wider = Map.groupBy(rows.filter(({ cells }) => cells.length > width), ({ cells }) => cells.length);
  const regular = [...wider].filter(([, members]) => {
    const gaps = members.slice(1).map(({ line }, at) => line - members[at].line);
    const typical = gaps.toSorted((first, second) => first - second)[gaps.length >> 1];
    const even = gaps.filter((gap) => Math.abs(gap - typical) <= typical / 10).length;
    return gaps.length >= 2 && typical > 1 && even >= 0.8 * gaps.length;
  });
  return Math.max(width, ...regular.map(([cells]) => cells));
}

function isValue(cell: string): boolean {
  return isNumber(cell) || looksLikeDate(cell) || looksLikeTimeOfDay(cell);
}

function tryDelimiter(head: string[], delimiter: Delimiter): { layout: Layout; fit: number } | undefined {
  const lines = head.map((text, at) => ({ line: at + 1, text, cells: splitCells(text, delimiter) }))
    .filter(({ cells }) => cells.length > 0);
  const numeric = lines.filter(({ text, cells }) => !isComment(text) && cells.some(isNumber));
  const typical = numeric.slice(Math.floor(numeric.length / 2)).slice(-100);
  if (typical.length === 0) return undefined;
  const widths = Map.groupBy(typical, ({ cells }) => cells.length);
  const [width, model] = [...widths].sort((first, second) => second[1].length - first[1].length)[0];
  if (width === 1 && delimiter !== " " && !model.every(({ cells }) => splitUnit(cells[0]))) return undefined;
  const holdsValues = Array.from(
    { length: width },
    (_, at) => model.filter(({ cells }) => isValue(cells[at])).length * 2 >= model.length,
  );
  const fits = (cell: string | undefined): boolean => cell === undefined || isValue(cell) || meansNoReading(cell);
  const namesColumns = ({ text, cells }: typeof lines[0]): boolean =>
    width > 1 && cells.length === width && !isComment(text) && !cells.some(fits) &&
    lines.find((other) => other.text === text)!.cells === cells;
  const early = lines.filter(({ line }) => line < numeric[Math.min(MOST_PREAMBLE_ROWS, numeric.length >> 1)].line);
  const afterLine = early.findLast(namesColumns)?.line ?? 0;
  const first = numeric.find(({ line, cells }) =>
    line > afterLine && cells.length * 2 > width && holdsValues.every((holds, at) => !holds || fits(cells[at]))
  );
  if (!first) return undefined;

  // A first row with a bad cell is data to be counted as skipped, not a header.
  const above = lines.filter(({ line, cells }) => line < first.line && !cells.every(meansNoReading));
  const isSpoiltRow = ({ cells }: Row): boolean => cells.length === width && cells.filter(isValue).length * 2 > width;
  let firstLine = first.line;
  while (above.length > 1 && isSpoiltRow(above.at(-1)!)) firstLine = above.pop()!.line;
  const rows = numeric.filter(({ line }) => line >= first.line);
  const widest = widestOf(rows, width);
  const header = findHeader(above.map(({ text }) => text), delimiter, width, widest);
  // Under "rms,load", "3,4%" is two cells.
  if (width === 1 && delimiter !== " " && model[0].cells[0].includes(",") && /\S,\S/.test(header?.[0] ?? "")) {
    return undefined;
  }
  const understood = model.reduce((count, { cells }) => count + cells.filter(fits).length, 0) /
    (typical.length * width);
  // Spaces inside text columns also part a line, and into more numbers, so a header that agrees counts for more.
  const fit = understood * (header?.length === width || header?.length === widest ? 2 : 1) * rows.length;
  return { layout: { delimiter, header, width, widest, firstLine, rows }, fit };
}
