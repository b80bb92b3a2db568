import { type Delimiter, splitCells } from "./cells.ts";
import { isNumber } from "../spelling.ts";

const UNIT = /^(?:[([].*[)\]]|-|%|[mµunk]?[gsvam]|sec|m\/s.*|mm\/s|deg.*|°.*|rad.*|hz|rpm|counts?|lsb)$/i;

/** The last line above the data that could name its columns. Titles and notes have other widths. */
export function findHeader(above: string[], delimiter: Delimiter, width: number, widest: number): string[] | undefined {
  const rows = above.filter((text) => !/^"?sep=/i.test(text)).slice(-20).map((text) => {
    const uncommented = text.replace(/^\s*(?:#|\/\/|;(?!.*;))\s*(?:(?:headers|columns)[,:]\s*)?(?=[^\s,;|])/i, "");
    return { cells: headerCells(uncommented, delimiter, width, widest), isComment: uncommented !== text };
  });
  const fitting = rows.filter(({ cells }) => cells.length >= width && !cells.every(isNumber));
  const uncommented = fitting.filter(({ isComment }) => !isComment);
  // A logger's header may name columns that only some rows have, or none.
  const commented = fitting.filter(({ cells }) =>
    cells.length === width || cells.length === widest ||
    delimiter !== " " && cells === rows.at(-1)!.cells && cells.every((cell) => /^\p{L}\S*(?: ?[([].*)?$/u.test(cell))
  );
  const [last, previous] = (uncommented.length > 0 || width === 1 ? uncommented : commented)
    .map(({ cells }) => cells).reverse();
  if (previous?.length === width && width > 1 && last.every((cell) => cell === "" || UNIT.test(cell))) {
    return previous.map((name, at) => last[at] ? `${name} (${last[at].replace(/^[([]|[)\]]$/g, "")})` : name);
  }
  if (last) return delimiter === " " && last.length !== width && last.length !== widest ? undefined : last;
  // Too few names for the cells is how decimal commas show in a comma-separated file.
  const short = rows.at(-1);
  return delimiter === "," && short && !short.isComment && short.cells.length > 1 ? short.cells : undefined;
}

function headerCells(text: string, delimiter: Delimiter, width: number, widest: number): string[] {
  const cells = splitCells(text, delimiter);
  if (delimiter !== " ") return cells;
  if (width === 1) return /[,;\t|]/.test(text) ? [] : [cells.length === 1 ? cells[0] : text.trim()];
  if (cells.length === width || cells.length === widest) return cells;
  // Names with spaces in them can still be told apart by wider gaps, or by their units.
  const attempts = [/\s{2,}|\t/, /(?<=[)\]])\s+/, /\s+(?![([])/].map((gap) => text.trim().split(gap));
  return attempts.find((attempt) => attempt.length === width) ?? cells;
}
