import { toNumber } from "./numbers.ts";

/** The unit of a numeric time. `auto` goes by its size, which is unambiguous for dates from 1973 to 5138. */
export type TimeUnit = "auto" | "s" | "ms" | "us" | "ns";

const PER_SECOND = { s: 1, ms: 1e3, us: 1e6, ns: 1e9 };
const ISO_DATE_TIME = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:Z|[+-]\d\d(?::?\d\d)?)?$/i;
const LATEST_DATE = 8.64e15;

/** Milliseconds since 1970, or NaN, from ISO text or a number. Text without a zone is local time. */
export function toMilliseconds(value: unknown, unit: TimeUnit): number {
  const number = toNumber(value);
  if (Number.isNaN(number)) return typeof value === "string" ? parseIso(value.trim()) : NaN;
  const chosen = unit === "auto" ? unitOfEpoch(number) : unit;
  const milliseconds = chosen ? number / PER_SECOND[chosen] * 1000 : NaN;
  return Math.abs(milliseconds) <= LATEST_DATE ? milliseconds : NaN;
}

/** The unit in which a number is a plausible date. A smaller number is a time since start-up, in an unknown unit. */
export function unitOfEpoch(value: number): Exclude<TimeUnit, "auto"> | undefined {
  if (!(value >= 1e8)) return undefined;
  return value < 1e11 ? "s" : value < 1e14 ? "ms" : value < 1e17 ? "us" : "ns";
}

function parseIso(text: string): number {
  if (!ISO_DATE_TIME.test(text)) return NaN;
  const [date, time] = [text.slice(0, 10), text.slice(11).replace(",", ".").replace(" ", "")];
  // Date.parse would take 31 February for 3 March.
  const day = Number(date.slice(8));
  if (day > 28 && new Date(date).getUTCDate() !== day) return NaN;
  return Date.parse(`${date}T${time.replace(/([+-]\d\d)$/, "$1:00")}`);
}
