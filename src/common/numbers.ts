const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const NO_READING = /^(?:[+-]?(?:nan|inf|infinity)|ovf|none|null|nil|undefined|unavailable|unknown|n\/?a|#n\/a|-*)$/i;

/**
 * The finite number that a value spells, or NaN. `Number` alone will not do: it makes 0 of "", " " and null, and takes
 * hexadecimal.
 */
export function toNumber(value: unknown): number {
  if (typeof value === "string") {
    const text = value.trim();
    value = DECIMAL.test(text) ? Number(text) : NaN;
  }
  return Number.isFinite(value) ? value as number : NaN;
}

/** Whether a value is one of the ways in which devices and spreadsheets say that there is no reading. */
export function meansNoReading(value: unknown): boolean {
  return value === null || typeof value === "string" && NO_READING.test(value.trim());
}
