/** Up to the first space that has no backslash before it. */
const SERIES = /[^ \\\r\n]*(?:\\.[^ \\\r\n]*)*/y;
/** A quote means something only at the start of a value, and a string may run over several lines. */
const FIELD = /([^=, \\\r\n]*(?:\\.[^=, \\\r\n]*)*)=("[^"\\]*(?:\\[^][^"\\]*)*"|[^", \r\n][^, \r\n]*|)/y;
const END = /(?:[ \t]+(-?\d+))?[ \t]*(?=[\r\n]|$)/y;
const [GAP, BLANK, REST_OF_LINE] = [/[ \t]+/y, /(?:\s+|#.*)*/y, /[^\r\n]*/y];

type Line = Record<string, unknown>;

/**
 * One item for each line of Influx line protocol, with its `measurement`, tags, fields and `time` side by side. A line
 * that cannot be read gives undefined. Tags and the time stay text, as nanoseconds do not fit a double.
 */
export function parseInflux(text: string): (Line | undefined)[] {
  const lines: (Line | undefined)[] = [];
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match) at = pattern.lastIndex;
    return match;
  };
  const readLine = (): Line | undefined => {
    const line = parseSeries(take(SERIES)![0]);
    if (!line || !take(GAP)) return undefined;
    do {
      const [, key, value] = take(FIELD) ?? [];
      if (!key) return undefined;
      line[unescape(key)] = fieldValue(value);
    } while (text[at] === "," && ++at);
    const end = take(END);
    if (end?.[1]) line.time ??= end[1];
    return end ? line : undefined;
  };
  while (take(BLANK) && at < text.length) {
    const start = at;
    lines.push(readLine());
    if (lines.at(-1)) continue;
    at = start;
    take(REST_OF_LINE);
  }
  return lines;
}

function parseSeries(series: string): Line | undefined {
  const [measurement, ...tags] = splitUnescaped(series, ",");
  const line: Line = Object.create(null);
  line.measurement = unescape(measurement);
  for (const tag of tags) {
    const [key] = splitUnescaped(tag, "=");
    if (key === "" || key === tag) return undefined;
    line[unescape(key)] = unescape(tag.slice(key.length + 1));
  }
  return line;
}

function fieldValue(text: string): string | number {
  if (text.startsWith('"')) return unescape(text.slice(1, -1));
  const digits = /^-?\d+[iu]$/.test(text) ? text.slice(0, -1) : text;
  return /^[+-]?[\d.]/.test(digits) && /^[\d.e+-]+$/i.test(digits) && !Number.isNaN(Number(digits))
    ? Number(digits)
    : text;
}

function splitUnescaped(text: string, separator: string): string[] {
  const parts: string[] = [];
  let start = 0;
  for (let at = 0; at < text.length; at++) {
    if (text[at] === "\\") at++;
    else if (text[at] === separator) {
      parts.push(text.slice(start, at));
      start = at + 1;
    }
  }
  return [...parts, text.slice(start)];
}

function unescape(text: string): string {
  return text.replace(/\\([ ,="\\])/g, "$1");
}
