import { toNumber } from "../common/numbers.ts";
import { splitUnit } from "./units.ts";

export type DecimalMark = "." | ",";

const GROUPED = {
  ".": /^[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?$/,
  ",": /^[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?$/,
};

/** The number in a cell of a file that uses this decimal mark, or NaN. */
export function readNumber(cell: string, mark: DecimalMark): number {
  const plain = mark === "." ? toNumber(cell) : NaN;
  if (!Number.isNaN(plain)) return plain;
  // What spreadsheets add: wide digits, a leading apostrophe, other ways to write a minus, and gaps between thousands.
  let text = cell.normalize("NFKC").replace(/^'/, "")
    .replace(/^(?:[\u2212\u2013](.+)|\((.+)\)|(.+)-)$/, "-$1$2$3")
    .replace(/(?<=\d)['\u2019 ](?=\d{3}(?!\d))/g, "");
  if (GROUPED[mark].test(text)) text = text.replaceAll(mark === "." ? "," : ".", "");
  return toNumber(mark === "," ? text.replace(",", ".") : text);
}

/** Whether a cell is a number, with or without a unit. */
export function isNumber(cell: string): boolean {
  const number = withoutUnit(cell);
  return !Number.isNaN(readNumber(number, ".")) || !Number.isNaN(readNumber(number, ","));
}

export function withoutUnit(cell: string): string {
  return splitUnit(cell)?.[0] ?? cell;
}

/** The decimal mark that a cell proves its file to use. "either" is for one such as 1,234, which could be a thousand. */
export function markOf(cell: string): DecimalMark | "either" | undefined {
  const [asPoint, asComma] = [readNumber(withoutUnit(cell), "."), readNumber(withoutUnit(cell), ",")];
  if (Number.isNaN(asComma)) return Number.isNaN(asPoint) ? undefined : ".";
  if (Number.isNaN(asPoint)) return ",";
  if (asPoint !== asComma) return "either";
  return cell.includes(".") ? "." : undefined;
}
