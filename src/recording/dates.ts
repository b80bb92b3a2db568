import { toMilliseconds } from "../common/time.ts";

const DATE = /^(\d{1,4})([-/.])(\d\d?|[a-z]{3,9})\2(\d{1,4})(?:(?:T|,? +)(.+))?$/i;
const TIME_OF_DAY = /^(?:(\d+):)?(\d\d?):(\d\d(?:[.,]\d+)?) ?([ap]m)? ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?$/i;
const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

export function looksLikeDate(cell: string): boolean {
  return DATE.test(cell) || /^(?:[a-z]{3,9},? )?(?:\d\d? [a-z]{3,9}|[a-z]{3,9} \d\d?),? \d{4}\b/i.test(cell);
}

export function looksLikeTimeOfDay(cell: string): boolean {
  return TIME_OF_DAY.test(cell);
}

/** Whether dates such as 01/02/2026 put the day first, or undefined if none of these tells. */
export function dayComesFirst(cells: string[]): boolean | undefined {
  for (const cell of cells) {
    const [, first, separator, second] = DATE.exec(cell) ?? [];
    if (!first || first.length === 4 || separator === "." || !/\d/.test(second) || Number(first) > 12) return true;
    if (Number(second) > 12) return false;
  }
  return undefined;
}

/** Milliseconds since 1970 of a date with an optional time, which is local unless it has a zone. NaN if it is none. */
export function readDate(cell: string, dayFirst: boolean): number {
  const match = DATE.exec(cell);
  if (!match) return looksLikeDate(cell) ? Date.parse(cell) : NaN;
  const [, first, , second, third, rest = "0:00:00"] = match;
  const [year, month, day] = first.length === 4
    ? [first, second, third]
    : dayFirst
    ? [third, second, first]
    : [third, first, second];
  const [, hours, minutes, seconds, half, zone = ""] =
    TIME_OF_DAY.exec(rest.replace(/^(\d+:\d\d)(?![:\d])/, "$1:00")) ?? [];
  if (hours === undefined) return NaN;
  const two = (value: string | number): string => String(value).padStart(2, "0");
  const monthNumber = MONTHS.indexOf(month.slice(0, 3).toLowerCase()) + 1 || month;
  const time = `${two(hourOf(hours, half))}:${two(minutes)}:${seconds}${zone.replace(/utc/i, "Z")}`;
  return toMilliseconds(`${year.padStart(4, "20")}-${two(monthNumber)}-${two(day)}T${time}`, "auto");
}

/** The milliseconds in hours:minutes:seconds or minutes:seconds, or NaN. */
export function readTimeOfDay(cell: string): number {
  const [, hours = "0", minutes, seconds = "", half] = TIME_OF_DAY.exec(cell) ?? [];
  return ((hourOf(hours, half) * 60 + Number(minutes)) * 60 + Number(seconds.replace(",", "."))) * 1000;
}

function hourOf(hours: string, half: string | undefined): number {
  return half ? Number(hours) % 12 + (/p/i.test(half) ? 12 : 0) : Number(hours);
}
