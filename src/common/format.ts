/** Times before this are a recording's elapsed time, not dates. */
const EARLIEST_DATE = 1e11;

/** A moment for people: a local date and time, or the seconds into a recording. */
export function formatMoment(milliseconds: number, digits = 7): string {
  if (milliseconds < EARLIEST_DATE) return `${Number((milliseconds / 1000).toPrecision(digits))} s`;
  const local = new Date(milliseconds - new Date(milliseconds).getTimezoneOffset() * 60_000);
  return local.toJSON()?.slice(0, 19).replace("T", " ") ?? "";
}

/** A length of time, in the largest unit that leaves a number of 2 or more. */
export function formatDuration(seconds: number): string {
  const units: [string, number][] = [["days", 86_400], ["h", 3600], ["min", 60]];
  const [unit, size] = units.find(([, size]) => seconds >= 2 * size) ?? ["s", 1];
  return `${seconds < 2 ? Number(seconds.toPrecision(2)) : Math.round(seconds / size)} ${unit}`;
}

/** A whole number with commas between its thousands. Intl would do it, at megabytes of memory. */
export function formatCount(count: number): string {
  return count.toFixed(0).replace(/\B(?=(?:\d{3})+$)/g, ",");
}

/** "1 alarm", "2 alarms". */
export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** How often something comes. */
export function formatRate(perSecond: number): string {
  if (perSecond >= 1) return `${formatCount(Number(perSecond.toPrecision(3)))}/s`;
  return perSecond > 0 ? `every ${formatDuration(1 / perSecond)}` : "none";
}
