import { excerpt } from "../common/excerpt.ts";
import { meansNoReading } from "../common/numbers.ts";
import { type Delimiter, splitCells } from "./cells.ts";
import { looksLikeDate, looksLikeTimeOfDay } from "./dates.ts";
import type { LineSource } from "./line_source.ts";
import { isNumber } from "./spelling.ts";

/** In order of preference, for when several fit alike. */
const DELIMITERS: Delimiter[] = ["\t", ";", "|", ",", " "];
const UNIT = /^(?:[([].*[)\]]|-|%|[mµunk]?[gsvam]|sec|m\/s.*|mm\/s|deg.*|°.*|rad.*|hz|rpm|counts?|lsb)$/i;

/** How a table is laid out, as told from its first lines. */
export interface Layout {
  delimiter: Delimiter;
  /** The header's cells, if there is one. */
  header: string[] | undefined;
  width: number;
  /** The number of the first line of data. */
  firstLine: number;
  /** The rows of data among the first lines. */
  rows: Row[];
}

export interface Row {
  line: number;
  cells: string[];
}

export function isComment(line: string): boolean {
  return /^\s*(?:#(?!N\/A|[A-Z/0]+[!?])|\/\/)/.test(line);
}

/** Finds the delimiter, the header and the start of the data. */
export function findLayout(source: LineSource): Layout {
  const declared = DELIMITERS.find((delimiter) =>
    source.head[0].replaceAll('"', "").toLowerCase() === `sep=${delimiter}`
  );
  const candidates = (declared ? [declared] : DELIMITERS).flatMap((delimiter) =>
    tryDelimiter(source.head, delimiter) ?? []
  );
  const [best] = candidates.sort((first, second) => second.fit - first.fit);
  if (!best) {
    const last = source.head.findLastIndex((line) => line.trim() !== "");
    throw source.errorAt(last + 1, `expected rows of numbers by here, got ${excerpt(source.head[last])}`);
  }
  const { layout } = best;
  const first = source.head[layout.firstLine - 1];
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
    const problem = `it has ${layout.width} cells, but the header has ${named}`;
    throw source.errorAt(
      layout.firstLine,
      `${problem}. If numbers have decimal commas, part the columns with semicolons.`,
    );
  }
  return layout;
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
  if (width === 1 && delimiter !== " ") return undefined;
  const holdsValues = Array.from(
    { length: width },
    (_, at) => model.filter(({ cells }) => isValue(cells[at])).length * 2 >= model.length,
  );
  const fits = (cell: string | undefined): boolean => cell === undefined || isValue(cell) || meansNoReading(cell);
  const first = numeric.find(({ cells }) =>
    cells.length * 2 > width && holdsValues.every((holds, at) => !holds || fits(cells[at]))
  );
  if (!first) return undefined;

  // A first row with a bad cell is data to be counted as skipped, not a header.
  const above = lines.filter(({ line, cells }) => line < first.line && !cells.every(meansNoReading));
  const isSpoiltRow = ({ cells }: Row): boolean => cells.length === width && cells.filter(isValue).length * 2 > width;
  let firstLine = first.line;
  while (above.length > 1 && isSpoiltRow(above.at(-1)!)) firstLine = above.pop()!.line;
  const header = findHeader(above.map(({ text }) => text), delimiter, width);
  const rows = numeric.filter(({ line }) => line >= first.line);
  const understood = model.reduce((count, { cells }) => count + cells.filter(fits).length, 0) /
    (typical.length * width);
  // Spaces inside text columns also part a line, and into more numbers, so a header that agrees counts for more.
  const fit = (understood + (header?.length === width ? 1 : 0)) * rows.length;
  return { layout: { delimiter, header, width, firstLine, rows }, fit };
}

/** The last line above the data that could name its columns. Titles and notes have other widths. */
function findHeader(above: string[], delimiter: Delimiter, width: number): string[] | undefined {
  const rows = above.filter((text) => !/^"?sep=/i.test(text)).slice(-20).map((text) => {
    const uncommented = text.replace(/^\s*(?:#|\/\/)\s*(?=[^\s,;|])/, "");
    return { cells: headerCells(uncommented, delimiter, width), isComment: uncommented !== text };
  });
  const fitting = rows.filter(({ cells }) => cells.length >= width && !cells.every(isNumber));
  const uncommented = fitting.filter(({ isComment }) => !isComment);
  const [last, previous] =
    (uncommented.length > 0 || width === 1 ? uncommented : fitting.filter(({ cells }) => cells.length === width))
      .map(({ cells }) => cells).reverse();
  if (previous?.length === width && width > 1 && last.every((cell) => cell === "" || UNIT.test(cell))) {
    return previous.map((name, at) => last[at] ? `${name} (${last[at].replace(/^[([]|[)\]]$/g, "")})` : name);
  }
  if (last) return delimiter === " " && last.length !== width ? undefined : last;
  // Too few names for the cells is how decimal commas show in a comma-separated file.
  const short = rows.at(-1);
  return delimiter === "," && short && !short.isComment && short.cells.length > 1 ? short.cells : undefined;
}

function headerCells(text: string, delimiter: Delimiter, width: number): string[] {
  const cells = splitCells(text, delimiter);
  if (delimiter !== " ") return cells;
  if (width === 1) return /[,;\t|]/.test(text) ? [] : [cells.length === 1 ? cells[0] : text.trim()];
  if (cells.length === width) return cells;
  // Names with spaces in them can still be told apart by wider gaps, or by their units.
  const attempts = [/\s{2,}|\t/, /(?<=[)\]])\s+/, /\s+(?![([])/].map((gap) => text.trim().split(gap));
  return attempts.find((attempt) => attempt.length === width) ?? cells;
}
