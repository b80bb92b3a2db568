import { excerpt } from "../../common/excerpt.ts";
import { simplified } from "../column_names.ts";
import type { Column } from "../columns.ts";
import type { Cell, Row } from "../sheet.ts";
import type { DecimalMark } from "../spelling.ts";
import { dayComesFirst, hasTimeOfDay, readDate, readTimeOfDay } from "./dates.ts";
import { numericClock } from "./numeric_clock.ts";
import { type Clock, TIME_UNITS, type TimeOptions } from "./types.ts";

const CALENDAR = ["year", "month", "day", "hour", "minute", "second"];

/** The best of the columns' clocks that can read the first rows. */
export function chooseClock(columns: Column[], rows: Row[], mark: DecimalMark, options: TimeOptions): Clock {
  const ofKind = (kind: Column["kind"]): Column[] => columns.filter((column) => column.kind === kind);
  const [dates, timesOfDay, numbers] = [ofKind("date"), ofKind("timeOfDay"), ofKind("time")];
  const [moments, days] = [true, false].map((wanted) => dates.filter(({ cells }) => hasTimeOfDay(cells[0]) === wanted));
  const clocks = [
    ...moments.map((date) => dateClock(date, undefined, options)),
    ...days.flatMap((date) => timesOfDay.slice(0, 1).map((time) => dateClock(date, time, options))),
    ...numbers.map((column, at) => numericClock(column, numbers[at + 1], mark, options.timeUnit)),
    ...timesOfDay.map((column) => timeOfDayClock(column, options)),
    ...days.map((date) => dateClock(date, undefined, options)),
    ...calendarClock(columns),
  ];
  const readable = clocks.map((clock) => ({
    clock,
    times: rows.map(({ cells }) => clock.read(cells)).filter(isFinite),
  }))
    .filter(({ times }) => times.length * 2 >= rows.length);
  // A date that never changes is that of the export, or of the query's start.
  const moving = readable.filter(({ times }) => times.some((time) => time !== times[0]));
  const best = moving.find(({ clock }) => clock.givesTimes) ?? moving[0] ?? readable[0];
  if (best) return best.clock;

  const unread = [...dates, ...timesOfDay, ...numbers, ...ofKind("text").filter(({ name }) => /time|date/i.test(name))];
  const origin = unread.length > 0
    ? `no times, since ${excerpt(unread[0].cells[0])} cannot be read as one; write times as 2026-03-04 08:15:20`
    : "no times";
  const counter = ofKind("index").find(({ name }) => /^(?:id|index|row|seq|sequence)$/.test(simplified(name)));
  return { origin, givesTimes: false, read: (cells) => counter ? Number(cells[counter.at]) : NaN };
}

function dateClock(date: Column, time: Column | undefined, { dateOrder }: TimeOptions): Clock {
  const dayFirst = dayComesFirst(date.cells);
  const order = dateOrder ?? (dayFirst === false ? "mdy" : "dmy");
  const read = (cells: readonly Cell[]): number =>
    readDate(time ? `${cells[date.at]} ${cells[time.at]}` : String(cells[date.at]), order === "dmy", order === "ymd");
  if (dateOrder || dayFirst !== undefined) {
    const hasShortYear = !dateOrder && /^\d\d([-/.])\d\d\1\d\d\b/.test(date.cells[0]);
    const guess = hasShortYear ? `, with the year last at a guess (--date-order sets it)` : "";
    return {
      origin: `times from ${excerpt(date.name)}, local unless they have a zone${guess}`,
      givesTimes: true,
      read,
    };
  }
  const doubt = `${excerpt(date.cells[0])} could have its day or its month first`;
  return { origin: `no times, since ${doubt}; give --date-order dmy or mdy`, givesTimes: false, read };
}

function timeOfDayClock({ name, at, cells }: Column, { timeUnit }: TimeOptions): Clock {
  const origin = `times from ${excerpt(name)}`;
  const read = (cells: readonly Cell[]): number => readTimeOfDay(String(cells[at]));
  if (!cells.every((cell) => /^\d+:[\d.,]+$/.test(cell))) {
    return { origin, givesTimes: true, period: TIME_UNITS.days, read };
  }
  const mayBeHours = cells.every((cell) => /^(?:[01]?\d|2[0-3]):\d\d$/.test(cell));
  // A stopwatch starts at 0, and a clock seldom does.
  const areHours = timeUnit ? timeUnit === "h" || timeUnit === "min" : mayBeHours && readTimeOfDay(cells[0]) >= 60_000;
  const unitIsGuessed = mayBeHours && !timeUnit;
  const guess = unitIsGuessed ? `, at a guess (--time-unit ${areHours ? "s" : "min"} for the other)` : "";
  return {
    origin: `${origin} in ${areHours ? "hours and minutes" : "minutes and seconds"}${guess}`,
    givesTimes: true,
    unitIsGuessed,
    period: areHours ? TIME_UNITS.days : TIME_UNITS.h,
    read: areHours ? (cells) => 60 * read(cells) : read,
  };
}

function calendarClock(columns: Column[]): Clock[] {
  const places = CALENDAR.map((part) => columns.find(({ name }) => simplified(name) === part)?.at);
  if (places.slice(0, 4).includes(undefined)) return [];
  const read = (cells: readonly Cell[]): number => {
    const [year, month, day, hour, minute, second] = places.map((at) => at === undefined ? 0 : Number(cells[at] || 0));
    return new Date(year < 100 ? 2000 + year : year, month - 1, day, hour, minute).getTime() + 1000 * second;
  };
  return [{ origin: "times from the columns of the year, month and so on, local", givesTimes: true, read }];
}
