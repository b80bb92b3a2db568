import { excerpt } from "../common/excerpt.ts";
import type { LineSource } from "./line_source.ts";
import type { Cell, Sheet } from "./sheet.ts";
import { type DecimalMark, markOf, readNumber } from "./spelling.ts";
import { splitUnit, unitFactor } from "./units.ts";

/** The unit of each column of one series: the first that it showed. "" is that of plain numbers. */
export type Units = (string | undefined)[];

/** Reads the numbers in a file's cells, by the decimal mark that the file has shown. */
export class CellReader {
  /** The units into which some numbers have been turned. */
  readonly scaledTo = new Set<string>();
  readonly #source: LineSource;
  readonly #favoursComma: boolean;
  /** Undefined while the file shows whole numbers only. */
  #mark: DecimalMark | undefined;

  constructor(source: LineSource, { rows, favoursDecimalComma = false }: Sheet) {
    this.#source = source;
    this.#favoursComma = favoursDecimalComma;
    const marks = rows.flatMap(({ cells }) => cells.slice(0, 64).map(markOf));
    const [points, commas] = [".", ","].map((wanted) => marks.filter((mark) => mark === wanted).length);
    this.#mark = commas > points ? "," : points > 0 ? "." : undefined;
  }

  get mark(): DecimalMark {
    return this.#mark ?? ".";
  }

  /** The number in a cell, in `units[slot]`, or NaN. `beside` is a unit that another cell gives it. */
  read(cell: Cell, line: number, units: Units, slot: number, beside = ""): number {
    if (cell === "") return NaN;
    let number = typeof cell === "number" ? cell : this.#numberIn(cell, line);
    let unit = beside;
    if (!Number.isFinite(number)) {
      const parts = splitUnit(String(cell), Boolean(units[slot]));
      if (!parts) return NaN;
      [number, unit] = [this.#numberIn(parts[0], line), parts[1]];
      if (Number.isNaN(number)) return NaN;
    }
    const wanted = units[slot] ??= unit;
    if (unit === wanted) return number;
    const scaled = Number((number * unitFactor(unit, wanted)).toPrecision(15));
    if (Number.isFinite(scaled)) {
      if (wanted !== "") this.scaledTo.add(wanted);
      return scaled;
    }
    if (unit !== "" && wanted !== "") return NaN;
    // A zero is often written without its unit.
    units[slot] ||= unit;
    return number;
  }

  #numberIn(cell: string, line: number): number {
    if (!this.#mark && /[.,]/.test(cell)) this.#mark = this.#markAt(cell, line);
    return readNumber(cell, this.mark);
  }

  #markAt(cell: string, line: number): DecimalMark | undefined {
    const mark = markOf(cell);
    if (mark !== "either") return mark;
    if (cell.includes(".")) return ".";
    if (this.#favoursComma) return ",";
    const problem = `the comma in ${excerpt(cell)} could mark decimals or thousands`;
    throw this.#source.errorAt(line, `${problem}. Save it with decimal points and no thousands marks.`);
  }
}
