import { excerpt } from "../../common/excerpt.ts";
import { unitOfEpoch } from "../../common/time.ts";
import type { Column } from "../columns.ts";
import type { Cell } from "../sheet.ts";
import { type DecimalMark, markOf, readNumber } from "../spelling.ts";
import { splitUnit, unitFactor } from "../units.ts";
import { type Clock, type ColumnTimeUnit, TIME_UNITS } from "./types.ts";

const UNIT_WORDS: [unit: ColumnTimeUnit, words: RegExp][] = [
  ["ms", /\bms(?:ec)?\b|milli/],
  ["us", /\bus(?:ec)?\b|[µμ]s|micro/],
  ["ns", /\bns(?:ec)?\b|nano/],
  ["s", /\b(?:s|secs?|seconds?)\b/],
  ["min", /\bmin(?:utes)?\b/],
  ["h", /\b(?:h|hours)\b/],
  ["days", /\b(?:days|excel|serial)\b/],
];
/** Spreadsheets count days from the end of 1899. These are the counts for 1970 and about 2100. */
const [SERIAL_1970, SERIAL_2100] = [25_569, 73_050];
/** The seconds between a slow logger's rows. */
const USUAL_INTERVALS = [30, 60, 120, 180, 300, 600, 900, 1200, 1800, 3600, 7200];

/** Times that are numbers. `next` is a second such column, which may hold the part of the day. */
export function numericClock(
  column: Column,
  next: Column | undefined,
  mark: DecimalMark,
  given?: ColumnTimeUnit,
): Clock {
  // A logger's times may have another decimal mark than its readings.
  const own = column.cells.slice(0, 20).map(markOf).find((found) => found === "." || found === ",") ?? mark;
  const numberOf = (cell: Cell = ""): number => typeof cell === "number" ? cell : readNumber(cell, own);
  const from = `times from ${excerpt(column.name)}`;
  const secondsIn = (cell: string): number => {
    const [number, unit] = splitUnit(cell) ?? [cell, "s"];
    return numberOf(number) * unitFactor(unit, "s");
  };
  if (splitUnit(column.cells.at(-1)!)) {
    return { origin: from, givesTimes: true, read: (cells) => 1000 * secondsIn(String(cells[column.at])) };
  }
  const numbers = column.cells.map((cell) => numberOf(cell)).filter(Number.isFinite);
  const words = column.name.replace(/([a-z])([A-Z])/g, "$1 $2").replaceAll("_", " ").toLowerCase();
  const known = given ?? UNIT_WORDS.find(([, pattern]) => pattern.test(words))?.[0] ?? unitOfEpoch(numbers[0]);
  const isSerial = numbers[0] > SERIAL_1970 && numbers[0] < SERIAL_2100;
  const areWhole = numbers.every(Number.isInteger);
  const guess = ", at a guess (--time-unit sets it)";
  if (isSerial && (known ? known === "days" : /date|datum/.test(words) || stepsLikeDays(numbers))) {
    const part = areWhole && next?.cells.every((cell) => numberOf(cell) < 1) ? next : undefined;
    const read = (cells: readonly Cell[]): number => {
      const days = numberOf(cells[column.at]) + (part ? numberOf(cells[part.at]) : 0);
      const asIfUtc = Math.round((days - SERIAL_1970) * TIME_UNITS.days);
      return asIfUtc + new Date(asIfUtc + new Date(asIfUtc).getTimezoneOffset() * 60_000).getTimezoneOffset() * 60_000;
    };
    const isSure = known || /date|datum/.test(words);
    return { origin: `${from} in a spreadsheet's days${isSure ? "" : guess}`, givesTimes: true, read };
  }
  const unit = known ?? "s";
  // Whole numbers might as well be milliseconds.
  const unitIsGuessed = !known && areWhole;
  return {
    origin: `${from} in ${unit}${unitIsGuessed || !known && isSerial ? guess : ""}`,
    givesTimes: true,
    unitIsGuessed,
    read: (cells) => numberOf(cells[column.at]) * TIME_UNITS[unit],
  };
}

/** Whether the steps between numbers make more sense as parts of a day than as seconds. */
function stepsLikeDays(numbers: number[]): boolean {
  const steps = numbers.slice(1).map((number, at) => Math.abs(number - numbers[at])).filter((step) => step > 0);
  const step = steps.sort((first, second) => first - second)[steps.length >> 1];
  const seconds = step * 86_400;
  return seconds < 30 || USUAL_INTERVALS.some((interval) => Math.abs(seconds / interval - 1) < 0.02);
}
