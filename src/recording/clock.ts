import { excerpt } from "../common/excerpt.ts";
import { unitOfEpoch } from "../common/time.ts";
import type { Column } from "./columns.ts";
import { dayComesFirst, readDate, readTimeOfDay } from "./dates.ts";
import { type DecimalMark, readNumber } from "./spelling.ts";

/** Where a table's times come from. Elapsed times count from the start of 1970. */
export interface Clock {
  /** For the user: where the times come from, or why there are none. */
  origin: string;
  /** True for whole numbers with no unit, which might as well be milliseconds as seconds. */
  unitIsGuessed?: boolean;
  /** The time of a row in milliseconds, or NaN. `row` counts from 0, skipped rows too. */
  read(cells: string[], row: number): number;
}

/** How a header names each unit, and the milliseconds in it. */
const UNITS: [unit: string, words: RegExp, milliseconds: number][] = [
  ["ms", /\bms\b|milli/, 1],
  ["us", /\bus\b|[µμ]s|micro/, 1e-3],
  ["ns", /\bns\b|nano/, 1e-6],
  ["s", /\b(?:s|secs?|seconds?)\b/, 1000],
  ["min", /\bmin(?:utes)?\b/, 60_000],
  ["h", /\b(?:h|hours)\b/, 3_600_000],
];
/** Spreadsheets count days from the end of 1899. These are the counts for 1970 and about 2100. */
const [SERIAL_1970, SERIAL_2100] = [25_569, 73_050];

export function chooseClock(columns: Column[], mark: DecimalMark, rateHz: number | undefined): Clock {
  if (rateHz) return { origin: `times from the rate of ${rateHz} Hz`, read: (_, row) => row * 1000 / rateHz };
  const [date, timeOfDay, time] = ["date", "timeOfDay", "time"].map((kind) =>
    columns.find((column) => column.kind === kind)
  );
  const dateHasTime = date?.cells[0].includes(":");
  if (date && (dateHasTime || !time)) {
    const dayFirst = dayComesFirst(date.cells);
    if (dayFirst === undefined) {
      return none(
        `no times, since ${excerpt(date.cells[0])} could have its day or its month first; write dates as 2026-03-04`,
      );
    }
    const extra = dateHasTime ? undefined : timeOfDay;
    return {
      origin: `${from(date)}, local unless they have a zone`,
      read: (cells) => readDate(`${cells[date.at]} ${extra ? cells[extra.at] : ""}`.trim(), dayFirst),
    };
  }
  if (time) return numericClock(time, mark);
  if (!timeOfDay) return none("no times");
  return { origin: from(timeOfDay), read: (cells) => readTimeOfDay(cells[timeOfDay.at] ?? "") };
}

function numericClock(column: Column, mark: DecimalMark): Clock {
  const numberIn = (cells: string[]): number => readNumber(cells[column.at] ?? "", mark);
  const words = column.name.replace(/([a-z])([A-Z])/g, "$1 $2").replaceAll("_", " ").toLowerCase();
  const first = readNumber(column.cells[0], mark);
  const known = UNITS.find(([, pattern]) => pattern.test(words)) ?? UNITS.find(([unit]) => unit === unitOfEpoch(first));
  if (!known && /date|stamp/.test(words) && first > SERIAL_1970 && first < SERIAL_2100) {
    const read = (cells: string[]): number => {
      const asIfUtc = (numberIn(cells) - SERIAL_1970) * 86_400_000;
      return asIfUtc + new Date(asIfUtc).getTimezoneOffset() * 60_000;
    };
    return { origin: `${from(column)} in a spreadsheet's days`, read };
  }
  const [unit, , milliseconds] = known ?? UNITS.find(([unit]) => unit === "s")!;
  const unitIsGuessed = !known && column.cells.every((cell) => Number.isInteger(readNumber(cell, mark)));
  const origin = `${from(column)} in ${unit}${unitIsGuessed ? ", at a guess" : ""}`;
  return { origin, unitIsGuessed, read: (cells) => numberIn(cells) * milliseconds };
}

function from({ name }: Column): string {
  return `times from ${excerpt(name)}`;
}

function none(origin: string): Clock {
  return { origin, read: () => NaN };
}
