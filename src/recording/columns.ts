import { excerpt } from "../common/excerpt.ts";
import { InputError } from "../common/input_error.ts";
import { listNames } from "../common/name_list.ts";
import { meansNoReading } from "../common/numbers.ts";
import { numericKind } from "./column_kind.ts";
import { simplified } from "./column_names.ts";
import type { Sheet } from "./sheet.ts";
import { type DecimalMark, isNumber, readNumber, withoutUnit } from "./spelling.ts";
import { looksLikeDate, looksLikeTimeOfDay } from "./times/dates.ts";

export interface Column {
  at: number;
  name: string;
  kind: "value" | "time" | "index" | "date" | "timeOfDay" | "text" | "sparse";
  /** Its readable cells among the first rows. */
  cells: string[];
}

/** Names each column, and tells measurements from times, counters and text. */
export function describeColumns({ header, width, rows, isSound }: Sheet, mark: DecimalMark): Column[] {
  const names = new Set<string>();
  return Array.from({ length: Math.max(width, header?.length ?? 0) }, (_, at) => {
    const cells = rows.map((row) => row.cells[at] ?? "").filter((cell) => !meansNoReading(cell));
    let name = header?.[at] || `column ${at + 1}`;
    while (names.has(name)) name += ` (column ${at + 1})`;
    names.add(name);
    if (isSound) return { at, name, cells, kind: "value" };
    if (cells.length * 2 < rows.length) return { at, name, cells, kind: "sparse" };
    const most = (test: (cell: string) => boolean): boolean => cells.filter(test).length * 2 > cells.length;
    if (most(looksLikeDate)) return { at, name, cells, kind: "date" };
    if (!most(isNumber)) return { at, name, cells, kind: most(looksLikeTimeOfDay) ? "timeOfDay" : "text" };
    const numbers = cells.map((cell) => readNumber(withoutUnit(cell), mark)).filter(Number.isFinite);
    return {
      at,
      name,
      cells,
      kind: numericKind(
        header && simplified(header[at] ?? name),
        numbers,
        width === 1 ? "alone" : at === 0 ? "first" : "later",
      ),
    };
  });
}

/** The column that a user means by a name, however the header spells it, or by its number. */
export function findColumn<Named extends Omit<Column, "cells">>(columns: Named[], wanted: string): Named | undefined {
  const tight = (name: string): string => simplified(name).replaceAll(" ", "");
  const lastKey = wanted.split(".").at(-1)!;
  const tests: ((column: Named) => boolean)[] = [
    ({ name }) => name === wanted,
    ({ name }) => tight(name) === tight(wanted),
    ({ at }) => String(at + 1) === wanted,
    ({ name }) => tight(name) === tight(lastKey),
    ({ name }) => tight(name.slice(name.lastIndexOf(".") + 1)) === tight(lastKey),
    ({ name, kind }) => kind === "value" && simplified(name).split(" ").includes(simplified(lastKey)),
  ];
  return tests.map((test) => columns.filter(test)).find((found) => found.length === 1)?.[0];
}

export function noSuchColumn(file: string, wanted: string, columns: Column[], series: string[] = []): InputError {
  const names = `Its columns are ${listNames(columns.map(({ name }) => name), 30)}`;
  const others = series.length > 0 ? `, and its series ${listNames(series, 30)}` : "";
  return new InputError(`${file} has no one column that is ${excerpt(wanted)}. ${names}${others}.`);
}
