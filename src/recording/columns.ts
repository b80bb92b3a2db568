import { excerpt } from "../common/excerpt.ts";
import { InputError } from "../common/input_error.ts";
import { meansNoReading } from "../common/numbers.ts";
import { unitOfEpoch } from "../common/time.ts";
import { looksLikeDate, looksLikeTimeOfDay } from "./dates.ts";
import type { Layout } from "./layout.ts";
import { type DecimalMark, isNumber, readNumber } from "./spelling.ts";

const TIME_WORD =
  /^(?:\w*time|\w*stamp|ts|date|epoch|unix|utc|elapsed|millis|micros|(?:milli|micro|nano)?sec(?:ond)?s?|zeit|temps|tiempo|tijd)$/;
const INDEX_NAME =
  /^(?:|#|index|idx|row|id|no|nr|seq|sequence|unnamed 0|(?:sample|row|seq|sequence|packet) (?:no|nr|num|number|id|index|counter))$/;
/** These may also name a measurement, such as a temperature, so they count only for a column that never falls. */
const MAYBE_TIME_NAME = /^(?:t|s|ms|us|ns|t (?:s|ms|us|ns))$/;
const MAYBE_INDEX_NAME = /^(?:n|i|k|samples?|count|counter|frame|ticks?)$/;
const AXIS_NAME = /(?:^|[ ag])[xyz]$/;

export interface Column {
  at: number;
  name: string;
  kind: "value" | "time" | "index" | "date" | "timeOfDay" | "text";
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
    const most = (test: (cell: string) => boolean): boolean => cells.filter(test).length * 2 > cells.length;
    if (!most(isNumber)) {
      return { at, name, cells, kind: most(looksLikeDate) ? "date" : most(looksLikeTimeOfDay) ? "timeOfDay" : "text" };
    }
    const numbers = cells.map((cell) => readNumber(cell, mark)).filter(Number.isFinite);
    return {
      at,
      name,
      cells,
      kind: numericKind(header && simplified(header[at] ?? name), numbers, at === 0, width === 1),
    };
  });
}

function numericKind(name: string | undefined, numbers: number[], isFirst: boolean, isAlone: boolean): Column["kind"] {
  if (name?.split(" ").some((word) => TIME_WORD.test(word)) && !AXIS_NAME.test(name)) return "time";
  if (name !== undefined && INDEX_NAME.test(name) && !isAlone && name !== "") return "index";
  const steps = numbers.slice(1).map((number, at) => number - numbers[at]);
  const rises = steps.filter((step) => step > 0).length;
  // A clock may repeat itself or be set back now and then.
  const climbs = rises > 0 && steps.filter((step) => step < 0).length <= rises / 50;
  if (isAlone || !climbs || name !== undefined && AXIS_NAME.test(name)) return "value";
  if (MAYBE_TIME_NAME.test(name ?? "?") || unitOfEpoch(numbers[0])) return "time";
  if (name === "" || MAYBE_INDEX_NAME.test(name ?? "?")) return "index";
  // Nothing but its numbers tells: a clock or counter keeps rising, and stands first or rises evenly.
  const isEven = steps.every((step) => Math.abs(step - steps[0]) <= steps[0] / 100);
  if (steps.length < 3 || !(isEven || isFirst && rises * 2 >= steps.length)) return "value";
  return isFirst && !numbers.every(Number.isInteger) ? "time" : "index";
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
