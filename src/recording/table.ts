import { MAX_FIELDS } from "../channel/settings.ts";
import { excerpt } from "../common/excerpt.ts";
import { InputError } from "../common/input_error.ts";
import { meansNoReading } from "../common/numbers.ts";
import { splitCells } from "./cells.ts";
import { chooseClock, type Clock } from "./clock.ts";
import { type Column, describeColumns, findColumn, noSuchColumn } from "./columns.ts";
import { findLayout, isComment, type Layout } from "./layout.ts";
import type { LineSource } from "./line_source.ts";
import { undecorated } from "./serial_log.ts";
import { type DecimalMark, markOf, readNumber } from "./spelling.ts";

export interface TableOptions {
  /** The columns to read, by name or number. Default: every numeric one but times and counters. */
  columns?: readonly string[];
  /** The names that a config gives the fields. They pick the columns, unless `columns` does. */
  fields?: readonly string[];
  rateHz?: number;
}

/** A recording in any of the forms that people save as CSV. */
export class Table {
  readonly fields: readonly string[];
  /** Rows that were read, and rows that were skipped. */
  rows = 0;
  skipped = 0;
  #firstSkip = "";
  readonly #source: LineSource;
  readonly #layout: Layout;
  readonly #all: Column[];
  readonly #chosen: Column[];
  readonly #clock: Clock;
  #mark: DecimalMark | undefined;

  constructor(source: LineSource, options: TableOptions = {}) {
    this.#source = source;
    this.#layout = findLayout(source);
    this.#mark = this.#findMark();
    this.#all = describeColumns(this.#layout, this.#mark ?? ".");
    this.#chosen = this.#choose(options);
    this.fields = options.fields ?? this.#chosen.map(({ name }) => name);
    this.#clock = chooseClock(
      this.#all.filter((column) => !this.#chosen.includes(column)),
      this.#mark ?? ".",
      options.rateHz,
    );
  }

  /** Which columns it takes, in a sentence. */
  describeColumns(): string {
    const list = (columns: Column[]): string =>
      columns.slice(0, 12).map(({ name }) => excerpt(name)).join(", ") +
      (columns.length > 12 ? ` and ${columns.length - 12} more` : "");
    const left = this.#all.filter((column) => !this.#chosen.includes(column));
    return `Watching ${list(this.#chosen)}${left.length > 0 ? `, not ${list(left)}` : ""}; ${this.#clock.origin}.`;
  }

  /** How many rows it read and skipped, in a sentence. */
  describeRows(): string {
    return `Read ${this.rows} rows and skipped ${this.skipped}${this.#firstSkip && `, first at ${this.#firstSkip}`}.`;
  }

  /** Visits each usable row with its time or NaN, until the visitor returns false. `values` is reused. */
  forEach(visit: (values: Float64Array, time: number) => boolean | void): void {
    const values = new Float64Array(this.#chosen.length);
    this.#source.forEach((text, line) => {
      if (line < this.#layout.firstLine) return true;
      const cells = splitCells(this.#layout.isSerialLog ? undecorated(text) : text, this.#layout.delimiter);
      if (cells.length === 0) return true;
      const problem = this.#readRow(cells, values, line);
      if (problem === undefined) return visit(values, this.#clock.read(cells, this.rows++ + this.skipped));
      if (!isComment(text) && this.skipped++ === 0) this.#firstSkip = `line ${line}, where ${problem}`;
      return true;
    });
    if (this.rows === 0) throw new InputError(`${this.#source.name} has no usable row. ${this.describeRows()}`);
  }

  /** Reads up to `most` rows into memory, with their rate if the times tell it for certain. */
  load(most: number): { rows: Float64Array; rateHz: number | undefined } {
    let rows = new Float64Array(1024 * this.fields.length);
    let [firstTime, lastTime] = [NaN, NaN];
    this.forEach((values, time) => {
      if (this.rows * values.length > rows.length) rows = new Float64Array(rows.buffer.transfer(2 * rows.byteLength));
      rows.set(values, (this.rows - 1) * values.length);
      if (Number.isNaN(firstTime)) firstTime = time;
      lastTime = time;
      return this.rows < most;
    });
    const isKnown = lastTime > firstTime && !this.#clock.unitIsGuessed;
    const rateHz = isKnown ? 1000 * (this.rows + this.skipped - 1) / (lastTime - firstTime) : undefined;
    return { rows: rows.slice(0, this.rows * this.fields.length), rateHz };
  }

  /** Says what is wrong with the row, if anything. */
  #readRow(cells: string[], values: Float64Array, line: number): string | undefined {
    const { delimiter, width } = this.#layout;
    // Between spaces an empty cell cannot be seen, so a short row's cells may have slid into other columns.
    if (cells.length > this.#all.length || delimiter === " " && cells.length < width) {
      return `there are ${cells.length} cells, not ${width}`;
    }
    for (let field = 0; field < values.length; field++) {
      const { at, name } = this.#chosen[field];
      const cell = cells[at] ?? "";
      if (!this.#mark && /[.,]/.test(cell)) this.#mark = this.#markAt(cell, line);
      values[field] = readNumber(cell, this.#mark ?? ".");
      if (Number.isNaN(values[field])) return `${excerpt(name)} is ${meansNoReading(cell) ? "missing" : excerpt(cell)}`;
    }
    return undefined;
  }

  /** Undefined while the file shows whole numbers only. */
  #findMark(): DecimalMark | undefined {
    const marks = this.#layout.rows.flatMap(({ cells }) => cells.slice(0, 64).map(markOf));
    const [points, commas] = [".", ","].map((wanted) => marks.filter((mark) => mark === wanted).length);
    return commas > points ? "," : points > 0 ? "." : undefined;
  }

  #markAt(cell: string, line: number): DecimalMark | undefined {
    const mark = markOf(cell);
    if (mark !== "either") return mark;
    // No logger writes thousands marks, and a spreadsheet that parts cells with semicolons has decimal commas.
    if (cell.includes(".")) return ".";
    if (this.#layout.delimiter === ";") return ",";
    throw this.#source.errorAt(
      line,
      `the comma in ${
        excerpt(cell)
      } could mark decimals or thousands. Save it with decimal points and no thousands marks.`,
    );
  }

  #choose({ columns, fields }: TableOptions): Column[] {
    const file = this.#source.name;
    const values = this.#all.filter(({ kind }) => kind === "value");
    const wrapped = columns || fields ? undefined : this.#all.find(holdsWrappedNumbers);
    if (wrapped) {
      const problem = `${excerpt(wrapped.name)} has text around its numbers, as in ${excerpt(wrapped.cells[0])}`;
      throw this.#source.errorAt(
        this.#layout.firstLine,
        `${problem}. Remove it, or choose other columns with --columns.`,
      );
    }
    const byPosition = !columns && (!this.#layout.header || fields?.length === 1) && fields?.length === values.length;
    const chosen = byPosition ? values : (columns ?? fields)?.map((name) => {
      const column = findColumn(this.#all, name);
      if (!column) throw noSuchColumn(file, name, this.#all);
      return column;
    }) ?? values;
    if (chosen.length === 0) {
      throw new InputError(`${file} has no column of measurements, only times, counters or text`);
    }
    if (chosen.length > MAX_FIELDS) {
      throw new InputError(`${file} has ${chosen.length} columns; a channel takes ${MAX_FIELDS} at most`);
    }
    if (new Set(chosen).size < chosen.length) throw new InputError(`A column of ${file} is chosen twice`);
    if (fields && fields.length !== chosen.length) {
      throw new InputError(`The channel has ${fields.length} fields, but ${chosen.length} columns are chosen`);
    }
    return chosen;
  }
}

/** Leaving such a column out as text would lose a measurement with hardly a word. */
function holdsWrappedNumbers({ kind, cells }: Column): boolean {
  const decimals = cells.flatMap((cell) => /^[^\d]{0,12}(\d+[.,]\d+)\D{0,12}(?:\^?2)?$/.exec(cell)?.[1] ?? []);
  return kind === "text" && decimals.length * 2 > cells.length && new Set(decimals).size > 5;
}
