import { excerpt } from "../common/excerpt.ts";
import { InputError } from "../common/input_error.ts";
import { meansNoReading } from "../common/numbers.ts";
import { numericKind } from "./column_kind.ts";
import { looksLikeDate, looksLikeTimeOfDay } from "./dates.ts";
import type { Layout } from "./layout.ts";
import { type DecimalMark, isNumber, readNumber } from "./spelling.ts";

export interface Column {
  at: number;
  name: string;
  kind: "value" | "time" | "index" | "date" | "timeOfDay" | "text" | "sparse";
  /** Its readable cells among the first rows. */
  cells: string[];
}

/** Names each column, and tells measurements from times, counters and text. */
export function describeColumns({ header, width, rows }: Layout, mark: DecimalMark): Column[] {
  const names = new Set<string>();
  return Array.from({ length: Math.max(width, header?.length ?? 0) }, (_, at) => {
    const cells = rows.map((row) => row.cells[at] ?? "").filter((cell) => !meansNoReading(cell));
    let name = header?.[at] || `column ${at + 1}`;
    while (names.has(name)) name += ` (column ${at + 1})`;
    names.add(name);
    // Watching a column that is mostly empty would cost the others most of their rows.
    if (cells.length * 2 < rows.length) return { at, name, cells, kind: "sparse" };
    const most = (test: (cell: string) => boolean): boolean => cells.filter(test).length * 2 > cells.length;
    if (!most(isNumber)) {
      return { at, name, cells, kind: most(looksLikeDate) ? "date" : most(looksLikeTimeOfDay) ? "timeOfDay" : "text" };
    }
    const numbers = cells.map((cell) => readNumber(cell, mark)).filter(Number.isFinite);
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

/** A name in lower-case words, without its unit. */
function simplified(name: string): string {
  const words = name.replace(/\s*[([][^()[\]]*[)\]]$/, "").replace(/([a-z])([A-Z])/g, "$1 $2").toLowerCase();
  return words.replace(/[^\p{L}\p{N}#]+/gu, " ").trim();
}

/** The column that a user means by a name, however the header spells it, or by its number. */
export function findColumn(columns: Column[], wanted: string): Column | undefined {
  const tight = (name: string): string => simplified(name).replaceAll(" ", "");
  const lastKey = wanted.split(".").at(-1)!;
  const tests: ((column: Column) => boolean)[] = [
    ({ name }) => name === wanted,
    ({ name }) => tight(name) === tight(wanted),
    ({ at }) => String(at + 1) === wanted,
    ({ name }) => tight(name) === tight(lastKey),
    ({ name, kind }) => kind === "value" && simplified(name).split(" ").includes(simplified(lastKey)),
  ];
  return tests.map((test) => columns.filter(test)).find((found) => found.length === 1)?.[0];
}

export function noSuchColumn(file: string, wanted: string, columns: Column[]): InputError {
  const names = columns.slice(0, 30).map(({ name }) => excerpt(name)).join(", ");
  return new InputError(`${file} has no one column that is ${excerpt(wanted)}. Its columns are ${names}.`);
}
