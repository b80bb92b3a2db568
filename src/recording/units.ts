/** A number as a spreadsheet or a dashboard writes it, and a unit. */
const WITH_UNIT = /^([+\u2212-]?(?:\d[\d.,]*|[.,]\d+)(?:e[+-]?\d+)?)(\s?)([\p{L}°%℃℉][\p{L}°%‰/·*^²³\d ]{0,11})$/u;
/** These are units even after a whole number, or with no gap before them. */
const COMMON_UNIT =
  /^(?:[nµμumchkMG]?(?:Wh?|VA[Rr]?h?|var|V|Ah?|Hz|Pa|bar|g|m(?:\/s(?:\^?2|²)?|³(?:\/h)?)?|s|Nm?|Ω|[Ll](?:\/(?:min|h|s))?|T)|° ?[CF]?|deg ?[CF]|[℃℉]|%(?:RH|H)?|rpm|RPM|psi|dB[Am]?|pp[mb]|lu?x|in\/s|ips|°\/s|mins?|hours?|K|Mil|Bil)$/;
const PREFIXES: Record<string, number> = {
  "": 1,
  p: 1e-12,
  n: 1e-9,
  u: 1e-6,
  μ: 1e-6,
  m: 1e-3,
  c: 1e-2,
  h: 100,
  k: 1e3,
  K: 1e3,
  M: 1e6,
  G: 1e9,
  T: 1e12,
  Ki: 2 ** 10,
  Mi: 2 ** 20,
  Gi: 2 ** 30,
};
/** Multiples that have no prefix. Grafana shortens a plain 1200 to "1.2 K". */
const MULTIPLES = new Map<string, [base: string, size: number]>([
  ["K", ["", 1e3]],
  ["k", ["", 1e3]],
  ["Mil", ["", 1e6]],
  ["Bil", ["", 1e9]],
  ["min", ["s", 60]],
  ["mins", ["s", 60]],
  ["h", ["s", 3600]],
  ["hour", ["s", 3600]],
  ["hours", ["s", 3600]],
  ["day", ["s", 86_400]],
  ["days", ["s", 86_400]],
  ["in/s", ["m/s", 0.0254]],
  ["ips", ["m/s", 0.0254]],
  ["bar", ["Pa", 1e5]],
  ["mbar", ["Pa", 100]],
  ["psi", ["Pa", 6894.757]],
]);

/** The parts of a cell such as "7.02 mm/s". Where a unit is expected, it need not be a common one. */
export function splitUnit(cell: string, isExpected = false): [number: string, unit: string] | undefined {
  const [, number, gap, unit] = WITH_UNIT.exec(cell) ?? [];
  if (unit === undefined) return undefined;
  return isExpected || COMMON_UNIT.test(unit) || gap && /^\D?\d+[.,]\d+$/.test(number) && !/ /.test(unit)
    ? [number, unit]
    : undefined;
}

/** What a number in one unit is multiplied by to be in another, or NaN if they are not of a kind. */
export function unitFactor(from: string, to: string): number {
  if (from === to) return 1;
  for (const [base, size] of readingsOf(from)) {
    const other = readingsOf(to).find(([otherBase]) => otherBase === base);
    if (other) return size / other[1];
  }
  return NaN;
}

/** Each way to take a unit for a multiple of another. */
function readingsOf(written: string): [base: string, size: number][] {
  const unit = written.normalize("NFKC").replace(/[ ^]/g, "");
  const prefixed = Object.entries(PREFIXES)
    .filter(([prefix]) => unit.startsWith(prefix) && (prefix === "" || unit !== prefix))
    .map(([prefix, size]): [string, number] => [unit.slice(prefix.length), size]);
  return MULTIPLES.has(unit) ? [MULTIPLES.get(unit)!, ...prefixed] : prefixed;
}
