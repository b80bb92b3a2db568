import type { LineSource } from "../line_source.ts";
import type { Sheet } from "../sheet.ts";
import { splitCells } from "./cells.ts";
import { influxSheet } from "./influx.ts";
import { findLayout, isComment } from "./layout.ts";
import { undecorated } from "./serial_log.ts";

/** What a spreadsheet or a logger's software adds below the samples. */
const SUMMARY = /^(?:(?:grand )?totals?|sum(?:me)?|average|avg|mean|min(?:imum)?|max(?:imum)?|gesamt):?$/i;

/** A recording in any of the forms that people save as CSV. */
export function csvSheet(source: LineSource): Sheet {
  const influx = influxSheet(source);
  if (influx) return influx;
  const { delimiter, isSerialLog, header, width, widest, firstLine, rows } = findLayout(source);
  const most = Math.max(widest, header?.length ?? 0);
  const startsWithText = rows.filter(({ cells }) => /\d|^$/.test(cells[0])).length * 2 < rows.length;
  return {
    header,
    width: most,
    rows,
    rowNoun: "line",
    // No logger writes thousands marks, and a spreadsheet that parts cells with semicolons has decimal commas.
    favoursDecimalComma: delimiter === ";",
    forEach: (visit) =>
      source.forEach((text, line) => {
        if (line < firstLine || isComment(text)) return true;
        const cells = splitCells(isSerialLog ? undecorated(text) : text, delimiter);
        if (cells.length === 0) return true;
        if (!startsWithText && SUMMARY.test(cells[0])) {
          return visit(cells, line, "a summary stands in place of a sample");
        }
        // Between spaces an empty cell cannot be seen, so a short row's cells may have slid into other columns.
        const fits = cells.length <= most && (delimiter !== " " || cells.length >= width);
        return visit(cells, line, fits ? undefined : `there are ${cells.length} cells, not ${width}`);
      }),
  };
}
