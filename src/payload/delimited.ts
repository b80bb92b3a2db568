import { linesOf } from "./text.ts";

const LABELLED = /^[a-z_][\w.]* ?[=:]/i;

/** One item a line: an array of cells, or an object for cells such as `x=0.1` and `x:0.1`. */
export function parseDelimited(text: string): unknown[] {
  return linesOf(text).map((line) => {
    if (!LABELLED.test(line)) return cellsOf(line);
    const cells = cellsOf(line.replace(/ ?([=:]) ?/g, "$1"));
    return Object.fromEntries(
      cells.map((cell) => [cell.split(/[=:]/, 1)[0], unquote(cell.replace(/^[^=:]*[=:]?/, ""))]),
    );
  });
}

function cellsOf(line: string): string[] {
  // Where something else parts the cells, a comma can only be a decimal comma.
  const separator = [";", "\t", "|"].find((candidate) => line.includes(candidate));
  const cells = separator
    ? line.split(separator).map((cell) => cell.replace(",", "."))
    : line.split(line.includes(",") ? "," : / +/);
  return cells.map((cell) => unquote(cell.trim()));
}

function unquote(cell: string): string {
  return cell.length > 1 && cell.startsWith('"') && cell.endsWith('"') ? cell.slice(1, -1) : cell;
}
