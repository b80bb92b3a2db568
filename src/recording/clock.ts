import { excerpt } from "../common/excerpt.ts";
import { type TimeUnit, toMilliseconds, unitOfEpoch } from "../common/time.ts";
import type { Column } from "./columns.ts";
import { dayComesFirst, readDate, readTimeOfDay } from "./dates.ts";
import { type DecimalMark, readNumber } from "./spelling.ts";

/** Where a table's times come from. Elapsed times count from the start of 1970. */
export interface Clock {
  /** For the user: where the times come from, or why there are none. */
  origin: string;
  /** The time of a row in milliseconds, or NaN. `row` counts from 0, skipped rows too. */
  read(cells: string[], row: number): number;
}

const UNITS: [RegExp, TimeUnit][] = [[/\bms\b|milli/, "ms"], [/\b(?:us|µs|μs)(?![a-z])|µs|micro/, "us"], [
  /\bns\b|nano/,
  "ns",
]];

export function chooseClock(columns: Column[], mark: DecimalMark, rateHz: number | undefined): Clock {
  if (rateHz) return { origin: `times from the rate of ${rateHz} Hz`, read: (_, row) => row * 1000 / rateHz };
  const [date, timeOfDay, time] = ["date", "timeOfDay", "time"].map((kind) =>
    columns.find((column) => column.kind === kind)
  );
  const from = ({ name }: Column): string => `times from ${excerpt(name)}`;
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
  if (time) {
    const words = time.name.replace(/([a-z])([A-Z])/g, "$1 $2").replaceAll("_", " ").toLowerCase();
    const unit = UNITS.find(([pattern]) => pattern.test(words))?.[1] ?? unitOfEpoch(readNumber(time.cells[0], mark)) ??
      "s";
    return {
      origin: `${from(time)} in ${unit}`,
      read: (cells) => toMilliseconds(readNumber(cells[time.at] ?? "", mark), unit),
    };
  }
  if (!timeOfDay) return none("no times");
  return { origin: from(timeOfDay), read: (cells) => readTimeOfDay(cells[timeOfDay.at] ?? "") };
}

function none(origin: string): Clock {
  return { origin, read: () => NaN };
}
