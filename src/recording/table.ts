import { excerpt } from "../common/excerpt.ts";
import { meansNoReading } from "../common/numbers.ts";
import { CellReader, type Units } from "./cell_reader.ts";
import { namesQuality, namesReading, namesUnit, seriesRole, simplified } from "./column_names.ts";
import { type Column, describeColumns, findColumn, noSuchColumn } from "./columns.ts";
import { openSheet } from "./formats.ts";
import type { LineSource } from "./line_source.ts";
import { findKeys, type Key, unitsPartSeries } from "./series/keys.ts";
import { LINE, SLOTS, TIME } from "./series/types.ts";
import type { Cell, Sheet } from "./sheet.ts";
import { isNumber } from "./spelling.ts";
import { chooseClock } from "./times/clock.ts";
import type { Clock, TimeOptions } from "./times/types.ts";
import { splitUnit } from "./units.ts";

/** OPC's classic quality is 192 when good, and bad below 64. In OPC UA, the top bit means bad. */
const [OPC_GOOD, OPC_UNCERTAIN, OPC_UA_BAD] = [192, 64, 2 ** 31];
const MOST_PROBLEMS = 4096;

export interface TableOptions extends TimeOptions {
  /** Columns that the user wants watched, which are then neither times nor the names of series. */
  columns?: readonly string[];
  /** The names that a config gives the fields. They pick the columns, unless `columns` does. */
  fields?: readonly string[];
  /** The columns that name the series, in place of those that seem to. */
  splitBy?: readonly string[];
  /** Reads a row even if its quality column calls it bad. */
  takesBadRows?: boolean;
}

/** What the columns of a file are for, as its first rows tell, and each row as numbers. */
export class Table {
  readonly name: string;
  readonly sheet: Sheet;
  readonly columns: Column[];
  readonly clock: Clock;
  readonly keys: Key[];
  /** The columns with a name such as "value". */
  readonly readings: Column[];
  /** The column of each slot of a record. */
  slots: Column[];
  readonly #cells: CellReader;
  readonly #unit: Column | undefined;
  readonly #qualities: { column: Column; isClassic: boolean }[];
  /** What was wrong with the first cells and rows that could not be read, by line and slot. */
  readonly #problems = new Map<string, string>();
  #record = new Float64Array();

  constructor(source: LineSource, options: TableOptions) {
    this.name = source.name;
    const sheet = this.sheet = openSheet(source);
    this.#cells = new CellReader(source, sheet);
    const columns = this.columns = describeColumns(sheet, this.#cells.mark);
    const wanted = options.columns?.map((name) => findColumn(columns, name)) ??
      columns.filter(({ name, kind }) => kind === "value" && options.fields?.includes(name));
    this.readings = findReadings(columns, sheet);
    const free = columns.filter((column) => !wanted.includes(column) && !this.readings.includes(column));
    this.clock = chooseClock(free, sheet.rows, this.#cells.mark, options);
    const beside = this.readings.length > 0 ? free : [];
    this.#unit = beside.find(({ name, kind }) => namesUnit(name) && kind !== "value");
    // With no tags, a "quality" may be a label of the product, and its bad rows the very ones that matter.
    const hasTags = columns.some(({ name }) => seriesRole(name));
    const qualities = beside.filter(({ name }) => hasTags && namesQuality(name))
      .map((column) => ({ column, isClassic: column.cells.includes(String(OPC_GOOD)) }));
    this.#qualities = options.takesBadRows ? [] : qualities;
    this.keys = this.#findKeys(free, options);
    const others = [this.#unit, ...[...this.keys, ...qualities].map(({ column }) => column)];
    const mayHoldNumbers = ({ kind, cells }: Column): boolean =>
      kind === "value" || kind === "sparse" && (cells.length === 0 || cells.some(isNumber));
    this.slots = columns.filter((column) =>
      this.readings.includes(column) || mayHoldNumbers(column) && !others.includes(column)
    );
  }

  /** The units into which some numbers have been turned. */
  get scaledTo(): string[] {
    return [...this.#cells.scaledTo];
  }

  /** Makes slots or keys of the columns that this row is the first to fill. */
  takeNewColumns(cells: readonly Cell[]): void {
    for (let at = this.columns.length; this.sheet.grows && at < cells.length; at++) {
      const [name, cell] = [this.sheet.header![at], String(cells[at] ?? "")];
      const column: Column = { at, name, kind: cell === "" || isNumber(cell) ? "sparse" : "text", cells: [] };
      this.columns.push(column);
      if (this.sheet.tags?.has(at)) this.keys.push({ column, namesMetric: true, isProven: true });
      else if (column.kind === "sparse") this.slots.push(column);
    }
  }

  /** The record is reused. */
  recordOf(cells: readonly Cell[], line: number, time: number, units: Units): Float64Array {
    const record = this.#start(line, time);
    const bad = this.#qualities.find(({ column, isClassic }) => isBad(column, String(cells[column.at]), isClassic));
    if (bad) {
      return this.blankRecord(line, `${excerpt(bad.column.name)} is ${excerpt(String(cells[bad.column.at]))}`);
    }
    for (let slot = 0; slot < this.slots.length; slot++) {
      const column = this.slots[slot];
      const cell = cells[column.at] ?? "";
      const beside = this.#unit && this.readings.includes(column) ? String(cells[this.#unit.at] ?? "") : "";
      record[SLOTS + slot] = this.#cells.read(cell, line, units, slot, beside);
      if (cell === "" || !Number.isNaN(record[SLOTS + slot]) || this.#problems.size >= MOST_PROBLEMS) continue;
      const text = `${cell} ${beside}`.trim();
      const cause = units[slot] && splitUnit(text, true)
        ? `, which cannot be turned into ${excerpt(units[slot]!)}`
        : "";
      if (!meansNoReading(cell)) this.#problems.set(`${line} ${slot}`, excerpt(text) + cause);
    }
    return record;
  }

  /** The record of a row that cannot be used. */
  blankRecord(line: number, problem: string): Float64Array {
    if (this.#problems.size < MOST_PROBLEMS) this.#problems.set(String(line), problem);
    return this.#start(line, NaN).fill(NaN, SLOTS);
  }

  /** Why a line gave no number for a slot. */
  problemAt(line: number, slot = Math.max(0, this.slots.indexOf(this.readings[0]))): string {
    const unknown = this.#problems.size < MOST_PROBLEMS ? "missing" : "missing or no number";
    const cell = this.#problems.get(`${line} ${slot}`) ?? unknown;
    return this.#problems.get(String(line)) ?? `${excerpt(this.slots[slot]?.name ?? "the value")} is ${cell}`;
  }

  #start(line: number, time: number): Float64Array {
    if (this.#record.length !== SLOTS + this.slots.length) this.#record = new Float64Array(SLOTS + this.slots.length);
    this.#record[TIME] = time;
    this.#record[LINE] = line;
    return this.#record;
  }

  #findKeys(free: Column[], { splitBy }: TableOptions): Key[] {
    const { rows, tags } = this.sheet;
    const hasReading = this.readings.length > 0;
    const named = splitBy?.map((name) => {
      const column = findColumn(this.columns, name);
      if (!column) throw noSuchColumn(this.name, name, this.columns);
      return column;
    }) ?? (tags && this.columns.filter(({ at }) => tags.has(at)));
    const times = rows.map(({ cells }) => this.clock.read(cells));
    const valueColumns =
      this.columns.filter((column) => column.kind === "value" || this.readings.includes(column)).length;
    const keys = named?.map((column) => {
      return { column, namesMetric: hasReading && seriesRole(column.name) !== "device", isProven: true };
    }) ?? findKeys(free, { rows, times, hasReading, valueColumns });
    if (!named && this.#unit && unitsPartSeries(this.#unit, keys, rows)) {
      keys.push({ column: this.#unit, namesMetric: true, isProven: true });
    }
    const rankOf = ({ column, namesMetric }: Key): number =>
      column.name === "_measurement" ? 0 : !namesMetric ? 1 : seriesRole(column.name) === "metric" ? 3 : 2;
    return keys.sort((first, second) => rankOf(first) - rankOf(second));
  }
}

function findReadings(columns: Column[], { header }: Sheet): Column[] {
  const named = header ? columns.filter(({ name }) => namesReading(name)) : [];
  // Beside other measurements, these are a machine's state and a voltage.
  const isDoubtful = ({ name }: Column): boolean => /(?:^| )state$|^v$/.test(simplified(name));
  const hasOthers = columns.some((column) =>
    column.kind === "value" && !isDoubtful(column) && !seriesRole(column.name) && !namesQuality(column.name)
  );
  const isOfEntities = columns.some(({ name }) => name === "entity_id");
  const readings = named.filter((column) => !isDoubtful(column) || !hasOthers || isOfEntities);
  // With nothing to name its series, a column of text or a counter is just that.
  const hasNames = columns.some(({ name }) => seriesRole(name));
  return readings.filter(({ kind }) => kind === "value" || hasNames);
}

function isBad({ name }: Column, cell: string, isClassic: boolean): boolean {
  // A bare "bad" status may be the machine's, but "BadTimeout" is OPC's.
  if ((/status/i.test(name) ? /^Bad[A-Z_]/ : /^(?:bad|invalid|error|false)/i).test(cell)) return true;
  const code = /^(?:\d+|0x[\da-f]+)$/i.test(cell) ? Number(cell) : NaN;
  return code >= OPC_UA_BAD || isClassic && code < OPC_UNCERTAIN;
}
