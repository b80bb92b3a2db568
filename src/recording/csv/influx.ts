import { MAX_FIELDS } from "../../channel/settings.ts";
import type { LineSource } from "../line_source.ts";
import type { Row, RowVisitor, Sheet } from "../sheet.ts";
import { type Delimiter, splitCells } from "./cells.ts";

const HEADER = /^"{0,2}([,;\t])"?result"?\1"?table\b/;
const BOOKKEEPING = ["", "result", "table", "_start", "_stop"];

/** InfluxDB's annotated CSV, in which each table may have a header of its own. Undefined for any other file. */
export function influxSheet(source: LineSource): Sheet | undefined {
  const delimiter = source.head.slice(0, 20).map((text) => HEADER.exec(text)?.[1]).find(Boolean) as Delimiter;
  if (!delimiter) return undefined;
  const header: string[] = [];
  const tags = new Set<number>();
  const placeOf = (name: string): number => {
    if (BOOKKEEPING.includes(name)) return -1;
    return header.includes(name) || header.length > MAX_FIELDS ? header.indexOf(name) : header.push(name) - 1;
  };
  const lineReader = (visit: RowVisitor): (text: string, line: number) => boolean => {
    let places: number[] | undefined;
    let types: string[] = [];
    return (text, line) => {
      const own = splitCells(text, delimiter);
      if (own[0] === "#datatype") types = own;
      if (own.length === 0 || own[0].startsWith("#")) return true;
      if (HEADER.test(text)) {
        places = own.map(placeOf);
        // A tag may be all digits. Only a table with `_value` is sure to have no readings in its other columns.
        const isTag = (name: string, at: number): boolean =>
          !/^_(?:time|value)$/.test(name) && (types[at] ? types[at] === "string" : own.includes("_value"));
        own.forEach((name, at) => (isTag(name, at) || name === "_measurement") && tags.add(places![at]));
        return true;
      }
      if (!places) return true;
      const cells = header.map(() => "");
      places.forEach((place, at) => place >= 0 && (cells[place] = own[at] ?? ""));
      const problem = own.length > places.length ? `there are ${own.length} cells, not ${places.length}` : undefined;
      return visit(cells, line, problem) !== false;
    };
  };
  const rows: Row[] = [];
  const readFirst = lineReader((cells, line) => void rows.push({ line, cells: cells as string[] }));
  source.head.forEach((text, at) => readFirst(text, at + 1));
  return {
    header,
    grows: true,
    width: header.length,
    rows,
    rowNoun: "line",
    tags,
    favoursDecimalComma: delimiter === ";",
    forEach: (visit) => source.forEach(lineReader(visit)),
  };
}
