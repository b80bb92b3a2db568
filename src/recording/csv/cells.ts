/** What parts a line's cells. A space stands for any run of white space. */
export type Delimiter = "\t" | ";" | "|" | "," | " ";

const SPACED_CELL = /"((?:[^"]|"")*)"|\d{4}-\d\d-\d\d \d\d:\S+|\S+/g;

/** A line's cells, trimmed and unquoted, without the empty ones at its end. */
export function splitCells(line: string, delimiter: Delimiter): string[] {
  const cells = delimiter === " "
    ? Array.from(line.matchAll(SPACED_CELL), ([cell, quoted]) => quoted?.replaceAll('""', '"') ?? cell)
    : line.includes('"')
    ? splitQuoted(line, delimiter)
    : line.split(delimiter);
  for (let at = 0; at < cells.length; at++) cells[at] = cells[at].trim();
  while (cells.at(-1) === "") cells.pop();
  return cells;
}

function splitQuoted(line: string, delimiter: string): string[] {
  const cells = [""];
  // Every other part lies inside quotes, and an empty part between two of those was a doubled quote.
  line.split('"').forEach((part, at, parts) => {
    const isDoubledQuote = part === "" && at % 2 === 0 && at > 0 && at < parts.length - 1;
    const pieces = at % 2 === 1 ? [part] : isDoubledQuote ? ['"'] : part.split(delimiter);
    cells[cells.length - 1] += pieces[0];
    for (let piece = 1; piece < pieces.length; piece++) cells.push(pieces[piece]);
  });
  return cells;
}
