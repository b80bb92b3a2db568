import type { Cell } from "../sheet.ts";

/** The milliseconds in each unit that a column of times may be in. Days are a spreadsheet's, if they are that many. */
export const TIME_UNITS = { s: 1000, ms: 1, us: 1e-3, ns: 1e-6, min: 60_000, h: 3_600_000, days: 86_400_000 };

export type ColumnTimeUnit = keyof typeof TIME_UNITS;

/** What the user says of a file's times. */
export interface TimeOptions {
  timeUnit?: ColumnTimeUnit;
  dateOrder?: "dmy" | "mdy" | "ymd";
}

/** Where a table's times come from. Elapsed times count from the start of 1970. */
export interface Clock {
  /** For the user: where the times come from, or why there are none. */
  origin: string;
  /** False where what it reads can tell the rows' order, but no more. */
  givesTimes: boolean;
  unitIsGuessed?: boolean;
  /** The milliseconds after which it starts again, as a time of day does. */
  period?: number;
  /** The time of a row in milliseconds, or NaN. */
  read(cells: readonly Cell[]): number;
}
