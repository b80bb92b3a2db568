import { toMilliseconds } from "../../common/time.ts";

const DATE = /^(\d{1,4})([-/.])(\d\d?|[a-z]{3,9})\2(\d{1,4})\.?(?:(?:[T_:-]|,? +)(.+))?$/i;
const WORDY_DATE = /^(?:[a-z]{3,9},? )?(?:\d\d? [a-z]{3,9}|[a-z]{3,9} +\d\d?),? (?:[\d:]{8} (?:[a-z]{3,4} )?)?\d{4}\b/i;
/** As in file names and on loggers: 20260314T093000, 20260314_093000.25 or 20260314093000250. */
const COMPACT =
  /^((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)[T_ -]?([0-2]\d):?([0-5]\d):?([0-5]\d)(?:[.,]?(\d{3,9})|[.,](\d\d?))?(Z|[+-]\d{4})?$/;
const ZONE = / ?(?:Z|(?:UTC|GMT)?([+-]\d\d?)(?::?(\d\d))?(?: [A-Z]{3,5}|\[[\w/]+\])?|UTC|GMT)$/i;
const TIME_OF_DAY =
  /^(?:(\d+)(?: days?,? |\.(?=\d\d:\d\d:)))?(?:(\d+):)?(\d\d?):(\d\d?)(?:[.,](\d+)|:(\d{1,6}))? ?(?:([ap])\.? ?m\.?)?$/i;
const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

export function looksLikeDate(cell: string): boolean {
  return DATE.test(withDashes(cell)) || WORDY_DATE.test(cell) || COMPACT.test(cell);
}

export function looksLikeTimeOfDay(cell: string): boolean {
  return TIME_OF_DAY.test(cell.replace(ZONE, ""));
}

export function hasTimeOfDay(date: string): boolean {
  return date.includes(":") || COMPACT.test(date) || DATE.exec(withDashes(date))?.[5] !== undefined;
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
export function readDate(cell: string, dayFirst: boolean, yearFirst = false): number {
  const match = DATE.exec(cell) ?? DATE.exec(withDashes(cell).replace(COMPACT, "$1-$2-$3 $4:$5:$6.$7$080$9"));
  if (!match) return WORDY_DATE.test(cell) ? readWordyDate(cell) : NaN;
  const [, first, , second, third, rest = "0:00"] = match;
  const [year, month, day] = first.length === 4 || yearFirst
    ? [first, second, third]
    : dayFirst || !/\d/.test(second)
    ? [third, second, first]
    : [third, first, second];
  const clock = rest.replace(/^(\d\d?)([.-])(\d\d)\2(\d\d)/, "$1:$3:$4").replace(/^(\d+:\d\d?)(?![:\d])/, "$1:00");
  const zone = ZONE.exec(clock);
  const milliseconds = readTimeOfDay(clock);
  if (!(milliseconds <= 86_400_000)) return NaN;
  const two = (value: string | number): string => String(value).padStart(2, "0");
  const monthNumber = MONTHS.indexOf(month.slice(0, 3).toLowerCase()) + 1 || month;
  const [, hoursAhead = "+0", minutesAhead = "0"] = zone ?? [];
  const offset = zone ? `${hoursAhead[0]}${two(hoursAhead.slice(1))}:${two(minutesAhead)}` : "";
  const minutes = Math.floor(milliseconds / 60_000);
  const time = `${two(Math.floor(minutes / 60))}:${two(minutes % 60)}${offset}`;
  return toMilliseconds(`${year.padStart(4, "20")}-${two(monthNumber)}-${two(day)}T${time}`, "auto") +
    Math.floor(milliseconds % 60_000);
}

/** `Date.parse` alone takes 31 February for a day in March. */
function readWordyDate(cell: string): number {
  const [date] = WORDY_DATE.exec(cell)!;
  const [year, day] = [Number(date.slice(-4)), Number(/\d\d?/.exec(date)![0])];
  const month = MONTHS.findIndex((name) => date.toLowerCase().includes(name));
  const isReal = new Date(Date.UTC(year, month, day)).getUTCDate() === day;
  return isReal ? Date.parse(cell.replace(" @ ", " ")) : NaN;
}

/** The milliseconds in h:m:s, h:m:s:ms or m:s, after any days, or NaN. */
export function readTimeOfDay(cell: string): number {
  const match = TIME_OF_DAY.exec(cell) ?? TIME_OF_DAY.exec(cell.replace(ZONE, ""));
  if (!match) return NaN;
  const [, days = "0", hours, minutes, seconds, decimals = "0", parts = "0", half] = match;
  if (half && hours === undefined) return (hourOf(minutes, half) * 60 + Number(seconds)) * 60_000;
  // After a colon they are a count, so that 9:30:0:10 is ten milliseconds on.
  const fraction = Number(`0.${decimals}e3`) + Number(parts) / (parts.length > 3 ? 10 ** (parts.length - 3) : 1);
  return (((Number(days) * 24 + hourOf(hours ?? "0", half)) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000 +
    fraction;
}

function hourOf(hours: string, half: string | undefined): number {
  return half ? Number(hours) % 12 + (/p/i.test(half) ? 12 : 0) : Number(hours);
}

function withDashes(cell: string): string {
  return cell.replace(/^(\d{4})年(\d\d?)月(\d\d?)日 ?/, "$1-$2-$3 ").trimEnd();
}
