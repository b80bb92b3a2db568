import type { LineSource } from "../line_source.ts";
import type { Sheet } from "../sheet.ts";
import { splitCells } from "./cells.ts";
import { influxSheet } from "./influx.ts";
import { findLayout, isComment } from "./layout.ts";
import { undecorated } from "./serial_log.ts";

/** A recording in any of the forms that people save as CSV. */
export function csvSheet(source: LineSource): Sheet {
  const influx = influxSheet(source);
  if (influx) return influx;
  const { delimiter, isSerialLog, header, width, widest, firstLine, rows } = findLayout(source);
  const most = Math.max(widest, header?.length ?? 0);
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
        // Between spaces an empty cell cannot be seen, so a short row's cells may have slid into other columns.
        const fits = cells.length <= most && (delimiter !== " " || cells.length >= width);
        return visit(cells, line, fits ? undefined : `there are ${cells.length} cells, not ${width}`);
      }),
  };
}
