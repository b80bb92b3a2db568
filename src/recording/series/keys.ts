import { namesLabel, namesQuality, namesUnit, seriesRole, simplified } from "../column_names.ts";
import type { Column } from "../columns.ts";
import type { Cell, Row } from "../sheet.ts";
import { isNumber } from "../spelling.ts";
import { EARLIEST_DATE, RowOrder } from "../times/timeline.ts";
import { unitFactor } from "../units.ts";

const FEWEST_ROW_IDS = 500;
const STATE = /^(?:on|off|true|false|yes|no|ok|idle|running|stopped|normal|healthy|faulty?|good|bad|before|after)$/i;

/** A column whose cells say which series a row belongs to. */
export interface Key {
  column: Column;
  /** Whether it says what is measured, as against where. */
  namesMetric: boolean;
  /** A column that may be a mere label parts series only once time has started again with a new text in it. */
  isProven: boolean;
}

/** What the first rows show. */
export interface KeyEvidence {
  rows: Row[];
  times: number[];
  /** Whether a column has a name such as "value". */
  hasReading: boolean;
  /** How many columns hold numbers that may be measurements. */
  valueColumns: number;
}

/** Tells the columns that name devices or metrics from labels, notes and measurements. */
export function findKeys(columns: Column[], evidence: KeyEvidence): Key[] {
  const isNarrow = evidence.hasReading || evidence.valueColumns === 1;
  return columns.flatMap((column): Key[] => {
    const verdict = judge(column, evidence);
    const namesMetric = seriesRole(column.name) !== "device" && isNarrow;
    return verdict ? [{ column, namesMetric, isProven: verdict === "key" }] : [];
  });
}

/** Whether units of different kinds stand under one name, so that the unit alone says what is measured. */
export function unitsPartSeries(unit: Column, keys: Key[], rows: Row[]): boolean {
  const withUnit = rows.filter(({ cells }) => cells[unit.at]);
  const series = Map.groupBy(withUnit, ({ cells }) => keys.map(({ column }) => cells[column.at]).join("\0"));
  return series.values().some((own) =>
    own.filter(({ cells }) => Number.isNaN(unitFactor(cells[unit.at], own[0].cells[unit.at]))).length * 10 > own.length
  );
}

function judge(column: Column, evidence: KeyEvidence): "key" | "maybe" | undefined {
  const { name, kind, cells } = column;
  const { hasReading, valueColumns, times } = evidence;
  const role = seriesRole(name);
  const isText = kind === "text" || kind === "sparse" && cells.length > 0 && !cells.some(isNumber);
  const distinct = new Set(cells).size;
  const repeats = distinct * 3 <= cells.length;
  if (!isText) {
    const mayBeId = role && cells.length > 0 && cells.every((cell) => /^\d+$/.test(cell));
    if (!mayBeId || valueColumns <= (kind === "value" ? 1 : 0) || simplified(name) === "n") return undefined;
    const saysId = role !== "vague" && /(?:id|name|no|nr|number|device|node)$/.test(simplified(name));
    const isId = saysId ? distinct < cells.length : repeats && (hasReading || takesTurns(column, evidence));
    return isId ? "key" : undefined;
  }
  if (cells.every((cell) => STATE.test(cell))) return undefined;
  // A text that is new in every row, each at its own time, numbers the rows. Many devices would share times.
  const numbersRows = cells.length >= FEWEST_ROW_IDS && distinct === cells.length &&
    !times.some((time, at) => time === times[at - 1]);
  if (role === "metric" || role === "device" && !numbersRows) return "key";
  if (kind === "sparse" || !role && (namesLabel(name) || namesUnit(name) || namesQuality(name))) return undefined;
  if (role && hasReading && (repeats || simplified(name) !== "id")) return "key";
  if (!repeats) return undefined;
  const changes = cells.filter((cell, at) => cell !== cells[at - 1]).length;
  if (takesTurns(column, evidence) || role && changes * 4 > cells.length) return "key";
  // Elapsed times may start again with each trial of one sensor, but dates do not.
  const hasDates = times.some((time) => time > EARLIEST_DATE);
  return hasDates || times.some(Number.isFinite) && (role || hasReading || valueColumns === 1) ? "maybe" : undefined;
}

/** Whether its texts come round in one order, or several share each time: a label would do neither. */
function takesTurns({ at }: Column, { rows, times }: KeyEvidence): boolean {
  const texts = rows.map(({ cells }) => cells[at]);
  const successors = new Map<string, string>();
  let [changes, expected, shared] = [0, 0, 0];
  for (let row = 1; row < texts.length; row++) {
    if (texts[row] === texts[row - 1]) continue;
    changes++;
    if (successors.get(texts[row - 1]) === texts[row]) expected++;
    if (times[row] === times[row - 1]) shared++;
    successors.set(texts[row - 1], texts[row]);
  }
  const readings = new Set(texts.map((text, row) => `${times[row]} ${text}`)).size;
  const sharesTimes = shared * 3 >= changes && readings >= 0.95 * texts.length;
  return changes >= 4 && (changes >= 0.8 * texts.length && expected >= 0.8 * (changes - successors.size) ||
    changes * 10 >= texts.length && sharesTimes);
}

/** Gives each row, in the file's order, the parts of its series' name. */
export class SeriesNamer {
  readonly #keys: Key[];
  readonly #order = new RowOrder();
  #first: string[] | undefined;
  #previous: string[] = [];
  #time = NaN;

  constructor(keys: Key[]) {
    this.#keys = keys;
  }

  partsOf(cells: readonly Cell[], time: number): string[] {
    const parts = this.#keys.map(({ column }) => String(cells[column.at] ?? ""));
    if (this.#keys.every(({ isProven }) => isProven)) return parts;
    const isSameSeries = this.#keys.every(({ isProven }, at) => !isProven || parts[at] === this.#previous[at]);
    const startsAgain = isSameSeries && this.#order.rises + this.#order.falls > 0 &&
      (this.#order.isNewestFirst ? time > this.#time : time < this.#time);
    const first = this.#first ??= parts;
    this.#keys.forEach((key, at) => key.isProven ||= startsAgain && parts[at] !== this.#previous[at]);
    this.#order.add(time);
    [this.#previous, this.#time] = [parts, time];
    return parts.map((part, at) => this.#keys[at].isProven ? part : first[at]);
  }
}
