import { linesOf } from "./text.ts";

/**
 * One item for each line of Influx line protocol, with its `measurement`, tags, fields and `time` side by side. A line
 * that cannot be read gives undefined. Tags and the time stay text, as nanoseconds do not fit a double.
 */
export function parseInflux(text: string): (Record<string, unknown> | undefined)[] {
  return linesOf(text).filter((line) => !line.startsWith("#")).map(parseLine);
}

function parseLine(line: string): Record<string, unknown> | undefined {
  const [series] = splitUnescaped(line, " ", false);
  const [fields, time, ...extra] = splitUnescaped(line.slice(series.length).trim(), " ", true);
  const [measurement, ...tags] = splitUnescaped(series, ",", false);
  if (extra.length > 0 || time !== undefined && !/^-?\d+$/.test(time)) return undefined;

  const item: Record<string, unknown> = Object.create(null);
  item.measurement = unescape(measurement);
  if (time !== undefined) item.time = time;
  for (const [at, pair] of [...tags, ...splitUnescaped(fields, ",", true)].entries()) {
    const [key] = splitUnescaped(pair, "=", false);
    if (key === "" || key === pair) return undefined;
    const value = pair.slice(key.length + 1);
    item[unescape(key)] = at < tags.length ? unescape(value) : fieldValue(value);
  }
  return item;
}

function fieldValue(text: string): string | number {
  if (text.startsWith('"')) return unescape(text.slice(1, -1));
  const digits = /^-?\d+[iu]$/.test(text) ? text.slice(0, -1) : text;
  return /^[+-]?[\d.]/.test(digits) && /^[\d.e+-]+$/i.test(digits) && !Number.isNaN(Number(digits))
    ? Number(digits)
    : text;
}

function splitUnescaped(text: string, separator: string, heedQuotes: boolean): string[] {
  const parts: string[] = [];
  let start = 0;
  let quoted = false;
  for (let at = 0; at < text.length; at++) {
    if (text[at] === "\\") at++;
    else if (text[at] === '"' && heedQuotes) quoted = !quoted;
    else if (text[at] === separator && !quoted) {
      parts.push(text.slice(start, at));
      start = at + 1;
    }
  }
  return [...parts, text.slice(start)];
}

function unescape(text: string): string {
  return text.replace(/\\([ ,="\\])/g, "$1");
}
