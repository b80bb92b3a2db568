import { MAX_FIELDS } from "../../channel/settings.ts";
import { statedRate } from "../../measurement/stated_rate.ts";
import type { Cell, Row } from "../sheet.ts";

/** A list of numbers that is longer than this is a batch of samples, and not a sample's axes. */
export const MOST_AXES = 16;
const DEEPEST = 32;

type Leaf = [path: string, value: Cell];
type List = [path: string, items: unknown[]];

export function pathTo(parent: string, key: string): string {
  return parent === "" ? key : `${parent}.${key}`;
}

/** Turns JSON values into rows, with a column for each path that leads to a number or a text. */
export class RecordFlattener {
  readonly header: string[] = [];
  /** What the first batch says its rate is. */
  rateHz: number | undefined;
  readonly #places = new Map<string, number>();

  /** One row, or one for each item of a batch or a list of readings, with the rest of the record in each. */
  rowsOf(record: unknown): Cell[][] {
    const [leaves, lists]: [Leaf[], List[]] = [[], []];
    collect(record, "", leaves, lists, 0);
    if (lists.length === 0) return [this.#rowOf(leaves)];
    const longest = lists.reduce((most, [, items]) => Math.max(most, items.length), 0);
    const batches = lists.filter(([, items]) => items.length === longest);
    if (this.header.length === 0 && longest > 1) this.rateHz = statedRate(leaves);
    return Array.from({ length: longest }, (_, at) => at).flatMap((at) => {
      const [own, inner]: [Leaf[], List[]] = [[...leaves], []];
      for (const [path, items] of batches) collect(items[at], path, own, inner, 1);
      // As in a list of tags, each with a list of its readings.
      const [path, items] = inner[0] ?? ["", [undefined]];
      return items.map((item) => {
        const deepest = [...own];
        collect(item, path, deepest, [], 1);
        return this.#rowOf(deepest);
      });
    });
  }

  #rowOf(leaves: Leaf[]): Cell[] {
    const cells = new Array<Cell>(this.header.length).fill("");
    for (const [path, value] of leaves) {
      let place = this.#places.get(path);
      if (place === undefined && this.header.length <= MAX_FIELDS) {
        this.#places.set(path, place = this.header.push(path || "value") - 1);
      }
      if (place !== undefined) cells[place] = value;
    }
    return cells;
  }
}

/** A row as one of the first, which are text. */
export function asFirstRow(cells: readonly Cell[], line: number): Row {
  return { line, cells: cells.map(String) };
}

function collect(value: unknown, path: string, leaves: Leaf[], lists: List[], depth: number): void {
  if (value === undefined || depth > DEEPEST) return;
  if (typeof value !== "object" || value === null) {
    leaves.push([path, typeof value === "number" ? value : String(value ?? "").trim()]);
  } else if (!Array.isArray(value)) {
    for (const [key, inner] of Object.entries(value)) collect(inner, pathTo(path, key), leaves, lists, depth + 1);
  } else if (
    value.some((item) => typeof item === "object" && item !== null) || value.length > MOST_AXES && path !== ""
  ) {
    lists.push([path, value]);
  } else value.forEach((item, at) => collect(item, `${path}[${at}]`, leaves, lists, depth + 1));
}
