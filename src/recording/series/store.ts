import { Scratch } from "../scratch.ts";
import type { Table } from "../table.ts";
import type { Tally } from "../tally.ts";
import { RowOrder } from "../times/timeline.ts";
import { SeriesNamer } from "./keys.ts";
import { RecordList } from "./record_list.ts";
import { sortedByTime } from "./sorting.ts";
import { type Series, SLOTS, TIME } from "./types.ts";

const MOST_NAMES_OF_STATES = 100;
const LONGEST_PART = 256;

class StoredSeries implements Series {
  readonly counts: number[] = [];
  readonly order = new RowOrder();
  #list: RecordList;

  constructor(readonly parts: string[], readonly units: Series["units"], scratch: Scratch) {
    this.#list = new RecordList(scratch);
  }

  add(record: Float64Array): void {
    for (let slot = 0; slot < record.length - SLOTS; slot++) {
      this.counts[slot] = (this.counts[slot] ?? 0) + (Number.isNaN(record[SLOTS + slot]) ? 0 : 1);
    }
    this.order.add(record[TIME]);
    this.#list.add(record);
  }

  records(): Iterable<Float64Array> {
    return this.#list.records(this.order.isNewestFirst && !this.order.isShuffled);
  }

  sort(scratch: Scratch): void {
    this.#list = sortedByTime(this.#list.records(false), scratch);
  }
}

/** Reads a whole table, and sorts its rows into series that can each be read oldest first. */
export class SeriesStore implements Disposable {
  readonly #series = new Map<string, StoredSeries>();
  readonly #withoutNumbers = new Map<string, string[]>();
  readonly #scratch = new Scratch();
  /** The rows of series past the limit. */
  surplusRows = 0;

  /** `hasRoom` says whether to take one more series. */
  fill(table: Table, tally: Tally, hasRoom: (count: number, parts: string[]) => boolean): void {
    const namer = new SeriesNamer(table.keys);
    table.sheet.forEach((cells, line, problem) => {
      if (problem) {
        // It still takes up its place in time.
        if (table.keys.length === 0) this.#series.get("")?.add(table.blankRecord(line, problem));
        if (!this.#series.has("") || table.keys.length > 0) tally.skip(line, () => problem);
        return;
      }
      table.takeNewColumns(cells);
      const time = table.clock.read(cells);
      const parts = namer.partsOf(cells, time);
      const id = parts.join("\0").replace(/\0+$/, "");
      let series = this.#series.get(id);
      const units = series?.units ?? [];
      const record = table.recordOf(cells, line, time, units);
      if (!series) {
        const kept = parts.map((part) => part.slice(0, LONGEST_PART));
        if (record.subarray(SLOTS).every(Number.isNaN)) {
          if (this.#withoutNumbers.size < MOST_NAMES_OF_STATES) this.#withoutNumbers.set(id, kept);
          return tally.skip(line, () => table.problemAt(line));
        }
        if (!hasRoom(this.#series.size, parts)) return void this.surplusRows++;
        this.#series.set(id, series = new StoredSeries(kept, units, this.#scratch));
      }
      series.add(record);
    });
    for (const series of this.#series.values()) if (series.order.isShuffled) series.sort(this.#scratch);
  }

  get series(): Series[] {
    return [...this.#series.values()];
  }

  /** What was done about the order of the rows, if anything. */
  describeOrder(): string | undefined {
    const orders = Array.from(this.#series.values(), ({ order }) => order);
    if (orders.some(({ isShuffled }) => isShuffled)) return "The rows are in no order, so they are sorted by time.";
    if (!orders.some(({ isNewestFirst }) => isNewestFirst)) return undefined;
    return "The newest row is first, so rows are read, and samples counted, from the last.";
  }

  /** The parts of the names of series that have only states, such as "on". */
  get withoutNumbers(): string[][] {
    return [...this.#withoutNumbers].filter(([id]) => !this.#series.has(id)).map(([, parts]) => parts);
  }

  [Symbol.dispose](): void {
    this.#scratch[Symbol.dispose]();
  }
}
