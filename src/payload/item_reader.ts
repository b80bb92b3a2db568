import { excerpt } from "../common/excerpt.ts";
import { meansNoReading, toNumber } from "../common/numbers.ts";
import type { Batch } from "./batch.ts";
import { type Field, fieldsOf } from "./fields.ts";
import { describeAbsence, Labels, valueAt } from "./labels.ts";
import { Path } from "./path.ts";
import type { PayloadSettings } from "./types.ts";

/** Takes samples from the plain values that every text format is parsed into: objects, rows and bare numbers. */
export class ItemReader {
  readonly #fields: Field[];
  readonly #labels: Labels;
  readonly #items: Path | undefined;
  /** Where each field lies in a row, and how long a row must be, unless paths pick cells from it. */
  readonly #cells: number[];
  readonly #rowLength: number | undefined;
  readonly #listsAreBatches: boolean;

  constructor(settings: PayloadSettings) {
    this.#fields = fieldsOf(settings);
    this.#labels = new Labels(settings);
    this.#items = settings.items ? new Path(settings.items) : undefined;
    const taken = this.#labels.cells;
    const picked = this.#fields.some(({ path }) => path.index !== undefined);
    let next = 0;
    this.#cells = this.#fields.map(({ path }) => {
      while (taken.has(next)) next++;
      return path.index ?? next++;
    });
    this.#rowLength = picked ? undefined : this.#fields.length + taken.size;
    // With no fields named, [x, y, z] might as well be one sample, and watching it as three would be a silent mistake.
    this.#listsAreBatches = settings.fields !== undefined && this.#rowLength === 1;
  }

  /** Reads a whole JSON payload. */
  readJson(root: unknown, batch: Batch): void {
    const items = this.#items;
    const byKey = items?.each(root);
    this.#labels.key = undefined;
    if (!byKey) return this.#readValue(items ? valueAt(items, root) : root, root, batch);
    for (const [key, value] of byKey) {
      this.#labels.key = key;
      this.#readValue(value, root, batch);
    }
  }

  /** Reads a JSON value that is one item or a list of them. */
  #readValue(value: unknown, root: unknown, batch: Batch): void {
    if (!Array.isArray(value)) this.#read(value, root, batch);
    else if (this.#listsAreBatches || value.some((item) => typeof item === "object" && item !== null)) {
      this.readItems(value, root, batch);
    } else this.#read(value, root, batch);
  }

  readItems(items: unknown[], root: unknown, batch: Batch): void {
    if (!this.#labels.wanted) batch.checkLength(items.length);
    for (const item of items) this.#read(item, root, batch);
  }

  #read(item: unknown, root: unknown, batch: Batch): void {
    if (item === undefined) return batch.note("malformed", () => "a line is not in the channel's format");
    if (this.#labels.wanted && !this.#labels.passes(item, root)) return;
    if (typeof item !== "object" || item === null) return this.#readRow([item], root, batch);
    if (Array.isArray(item)) return this.#readRow(item, root, batch);

    const fields = this.#fields;
    const row = batch.nextRow(fields.length);
    for (let at = 0; at < fields.length; at++) {
      const value = fields[at].path.get(item);
      if (at === 0 && Array.isArray(value)) return this.#readColumns(item, root, batch);
      if (value === undefined) return this.#noteAbsence(at, item, batch);
      if (!this.#store(value, at, row, batch)) return;
    }
    this.#keep(item, root, 0, batch);
  }

  #readRow(cells: unknown[], root: unknown, batch: Batch): void {
    if (cells.length === 1 && meansNoReading(cells[0])) return batch.note("missing_value", () => "it holds no reading");
    // A sketch that prints a separator after each value leaves an empty cell at the end.
    const length = cells.length - 1 === this.#rowLength && cells.at(-1) === "" ? cells.length - 1 : cells.length;
    if (this.#rowLength === undefined ? this.#cells.some((cell) => cell >= length) : length !== this.#rowLength) {
      if (length === 1 && Number.isNaN(toNumber(cells[0]))) {
        return batch.note("not_a_number", () => "it holds no number");
      }
      const names = excerpt(this.#fields.map(({ name }) => name).join(", "));
      return batch.note(
        "wrong_length",
        () => `it has a row of ${length} values, but the channel's fields are ${names}`,
      );
    }
    const row = batch.nextRow(this.#cells.length);
    for (let at = 0; at < this.#cells.length; at++) if (!this.#store(cells[this.#cells[at]], at, row, batch)) return;
    this.#keep(cells, root, 0, batch);
  }

  #readColumns(item: object, root: unknown, batch: Batch): void {
    const columns = this.#fields.map(({ path }) => path.get(item));
    const absent = columns.indexOf(undefined);
    if (absent >= 0) return this.#noteAbsence(absent, item, batch);
    const lengths = columns.map((column) => Array.isArray(column) ? column.length : -1);
    if (lengths.some((length) => length !== lengths[0])) {
      // Nothing tells which readings belong together.
      return batch.note(
        "wrong_length",
        () => `its columns differ in length: ${excerpt(lengths.map(Math.abs).join(", "))}`,
      );
    }
    batch.checkLength(lengths[0]);
    for (let nth = 0; nth < lengths[0]; nth++) {
      const row = batch.nextRow(columns.length);
      const whole = columns.every((column, at) => this.#store((column as unknown[])[nth], at, row, batch));
      if (whole) this.#keep(item, root, nth, batch);
    }
  }

  #store(value: unknown, field: number, row: number, batch: Batch): boolean {
    const number = toNumber(value);
    batch.values[row + field] = number;
    if (Number.isNaN(number)) this.#noteNoNumber(value, field, batch);
    return !Number.isNaN(number);
  }

  // These two stand apart since a closure, even one never made, has its function allocate for every sample.
  #noteAbsence(field: number, item: object, batch: Batch): void {
    batch.note("absent_field", () => describeAbsence(this.#fields[field].path, item));
  }

  #noteNoNumber(value: unknown, field: number, batch: Batch): void {
    const name = (): string => excerpt(this.#fields[field].name);
    if (meansNoReading(value)) batch.note("missing_value", () => `${name()} holds no reading`);
    else batch.note("not_a_number", () => `${name()} is not a finite number`);
  }

  #keep(item: unknown, root: unknown, nth: number, batch: Batch): void {
    if (!this.#labels.wanted || this.#labels.attach(batch, batch.count, item, root, nth)) batch.count++;
  }
}
