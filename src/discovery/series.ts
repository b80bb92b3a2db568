import { toNumber } from "../common/numbers.ts";
import { axisOf } from "../measurement/names.ts";
import type { Candidate } from "../measurement/types.ts";
import { leavesOf } from "../payload/path.ts";
import { isObject, type Item, type Layout, LONGEST_ROW, MOST_LEAVES } from "./layout.ts";

/** A list of no more than this is one vector, unless it is named for an axis. */
const LONGEST_VECTOR = 4;
const ITEMS_COMPARED = 4;
const MOST_VALUES = 1000;

/** The numbers that a layout's items have at one path. */
export interface Series extends Candidate {
  path: string;
  /** The same for series that come in the same items, and so can make a sample. */
  company: string;
}

/** The series of some items. Each has the values of one device alone, since two counters by turns look like noise. */
export function seriesOf({ items, labels, settings }: Layout, deviceOf?: (item: Item) => unknown): Series[] {
  const rows = registerRows(items);
  const found = new Map<string, { device: unknown; values: number[]; company: string; width: number }>();
  for (const item of items) {
    const numbers = numbersOf(item.value, settings.format === "influx", rows);
    for (const [path, value] of numbers) {
      if (!found.has(path) && found.size >= MOST_LEAVES) continue;
      const series = found.get(path) ?? { device: deviceOf?.(item), values: [], company: "", width: 0 };
      found.set(path, series);
      const isColumn = Array.isArray(value);
      if (numbers.length > series.width) {
        series.width = numbers.length;
        series.company = `${numbers[0][0]} ${numbers.length} ${isColumn && value.length}`;
      }
      if (series.device !== deviceOf?.(item) || series.values.length >= MOST_VALUES) continue;
      series.values.push(...isColumn ? value.slice(0, MOST_VALUES).map(toNumber) : [value]);
    }
  }
  return Array.from(found, ([path, { values, company }]) => ({
    path,
    name: path,
    ...labels?.get(path),
    values: values.filter(Number.isFinite),
    company,
  }));
}

/** The paths of short lists in which each place keeps to its own level, as in a block of Modbus registers. */
function registerRows(items: Item[]): Set<string> {
  const first = items.slice(0, ITEMS_COMPARED).map(({ value }) => leavesOf(value, MOST_LEAVES));
  const spread = (numbers: number[]): number => Math.max(...numbers) - Math.min(...numbers);
  const paths = [...first.length < ITEMS_COMPARED ? [] : first[0].keys()].filter((path) => {
    const lists = first.map((leaves) => leaves.get(path));
    if (!lists.every((list) => Array.isArray(list) && list.length <= LONGEST_ROW)) return false;
    const rows = (lists as unknown[][]).map((list) => list.map(toNumber));
    return rows[0].every((_, at) => 5 * spread(rows.map((row) => row[at])) < spread(rows[0]));
  });
  return new Set(paths);
}

/** Each number of an item with its path, and each column of numbers. In a typed format, no text is a number. */
function numbersOf(item: unknown, isTyped: boolean, rows: Set<string>): [path: string, value: number | unknown[]][] {
  const isNumeric = (value: unknown): boolean => isTyped ? typeof value === "number" : !Number.isNaN(toNumber(value));
  const cellsOf = (list: unknown[], path = ""): [string, number][] =>
    list.slice(0, MOST_LEAVES).flatMap((cell, at) => isNumeric(cell) ? [[`${path}[${at}]`, toNumber(cell)]] : []);
  if (Array.isArray(item)) return cellsOf(item);
  if (!isObject(item)) return isNumeric(item) ? [["value", toNumber(item)]] : [];
  return [...leavesOf(item, MOST_LEAVES)].flatMap(([path, value]): ReturnType<typeof numbersOf> => {
    if (path === "" || !Array.isArray(value)) return path !== "" && isNumeric(value) ? [[path, toNumber(value)]] : [];
    if (!value.some(isNumeric)) return [];
    const isColumn = value.length > LONGEST_VECTOR && !rows.has(path) || axisOf(path);
    return isColumn ? [[path, value]] : cellsOf(value, path);
  });
}
