import { MAX_FIELDS } from "../channel/settings.ts";
import { excerpt } from "../common/excerpt.ts";
import { counted } from "../common/format.ts";
import { InputError } from "../common/input_error.ts";
import { listNames } from "../common/name_list.ts";
import { seemsGarbled } from "../common/text_encoding.ts";
import { describeLeftOut } from "../measurement/choose.ts";
import type { Column } from "./columns.ts";
import type { LineSource } from "./line_source.ts";
import { askedColumns, askedTracks } from "./series/asked_tracks.ts";
import { feedJoined, recordFeeder, type SampleVisitor } from "./series/feed.ts";
import { hangsOnLaterRows, measuredTracks, type Plan } from "./series/measured_tracks.ts";
import { nameSeries } from "./series/naming.ts";
import { SeriesStore } from "./series/store.ts";
import { type Series, SLOTS, type Track } from "./series/types.ts";
import { Table, type TableOptions } from "./table.ts";
import { Tally } from "./tally.ts";
import { RowOrder, Timeline } from "./times/timeline.ts";

export interface RecordingOptions extends TableOptions {
  rateHz?: number;
  /** Default 1,000. */
  mostSeries?: number;
  /** The name of a series that is taken even past that limit. */
  wanted?: string;
}

/**
 * The samples in a file of any format, as tracks that a channel can each watch. A plain table is read as it comes. One
 * that may hold several series, or has its newest row first, is read to its end when it is opened.
 */
export class Recording implements Disposable {
  readonly tracks: Track[];
  /** Series that are no measurements, but may be asked for by name. */
  readonly spare: Track[];
  /** The given rate, or else the one that the file states. */
  readonly rateHz: number | undefined;
  readonly tally: Tally;
  readonly #source: LineSource;
  readonly #table: Table;
  readonly #options: RecordingOptions;
  readonly #leftOut: Plan["leftOut"];
  #store: SeriesStore | undefined;
  #stepsBack = 0;

  constructor(source: LineSource, options: RecordingOptions = {}) {
    [this.#source, this.#options] = [source, options];
    const table = this.#table = new Table(source, options);
    this.tally = new Tally(table.sheet.rowNoun);
    this.rateHz = options.rateHz ?? (table.clock.givesTimes ? undefined : table.sheet.rateHz);
    try {
      const plan = this.#plan();
      [this.tracks, this.spare, this.#leftOut] = [plan.tracks, plan.spare, plan.leftOut];
      this.#refuseIfUnfit();
    } catch (error) {
      this[Symbol.dispose]();
      throw error;
    }
  }

  /** What these tracks take and what is left out, a sentence each. */
  describe(tracks: Track[] = this.tracks): string[] {
    const { columns, slots, keys, clock } = this.#table;
    const taken = new Set(tracks.flatMap((track) => track.slots.map((slot) => slots[slot])));
    const naming = keys.filter(({ isProven }) => isProven).map(({ column }) => column);
    const hasSeries = (this.#store?.series.length ?? 0) > 1;
    const counters = columns.filter((column) => column.kind === "index" && !naming.includes(column))
      .map(({ name }) => ({ name, reason: "a counter" }));
    const leftOut = [...this.#leftOut, ...counters].filter(({ name }) =>
      !tracks.some(({ fields, label }) => fields.includes(name) || label === name) &&
      !taken.values().some((column) => column.name === name)
    );
    const others = columns.filter((column) =>
      !taken.has(column) && !(hasSeries && naming.includes(column)) && !leftOut.some(({ name }) => name === column.name)
    );
    const list = (some: Iterable<Column>): string => listNames(Array.from(some, ({ name }) => name));
    const each = hasSeries ? ` for each ${list(naming)}` : "";
    const origin = this.rateHz ? `times from the rate of ${Number(this.rateHz.toPrecision(7))} Hz` : clock.origin;
    const states = this.#store?.withoutNumbers.map((parts) => parts.filter(Boolean).join("/"))
      .filter((name) => name !== naming.map(({ name }) => name).join("/") && name !== "") ?? [];
    const reasons = [...leftOut, ...states.map((name) => ({ name, reason: "no numbers" }))];
    const garbled = columns.find(({ name }) => seemsGarbled(name));
    const surplus = this.#store?.surplusRows ?? 0;
    return [
      `Watching ${list(taken)}${each}${others.length > 0 ? `, not ${list(others)}` : ""}; ${origin}.`,
      reasons.length > 0 && `Left out ${describeLeftOut(reasons)}. --columns overrules that.`,
      this.#store?.describeOrder(),
      surplus > 0 &&
      `Passed over ${counted(surplus, "row")} of further series, as limits.channels is ${this.#mostSeries}.`,
      garbled && `Names such as ${excerpt(garbled.name)} are garbled by the file's encoding. Save it as UTF-8.`,
    ].filter((note) => typeof note === "string");
  }

  /** How the reading went, a sentence each. */
  describeRows(): string[] {
    const { sheet: { header, notes = [] }, columns, scaledTo } = this.#table;
    const late = header?.slice(columns.length) ?? [];
    return [
      this.tally.describe(),
      scaledTo.length > 0 && `The units vary, and all numbers of a kind are given in ${listNames(scaledTo)}.`,
      late.length > 0 &&
      `Not read, as the first rows do not have them: ${listNames(late)}. Give --columns to read them.`,
      this.#stepsBack > 0 &&
      `The time steps back ${counted(this.#stepsBack, "time")}, and rows are taken as they come. ` +
        "If they are out of order, sort them; if they are of several series, give --split-by.",
      ...notes,
    ].filter((note) => typeof note === "string");
  }

  /** Visits the samples of these tracks, each track's oldest first. It can be done once. */
  forEach(visit: SampleVisitor, tracks: Track[] = this.tracks): void {
    const table = this.#table;
    const feeding = { table, tally: this.tally, visit };
    const bySeries = Map.groupBy(tracks, (track) => track.series.length > 1 ? track : track.series[0]);
    for (const [done, members] of [...bySeries.values()].entries()) {
      const timeline = new Timeline(table.clock, this.rateHz);
      const [{ series }] = members;
      const feed = recordFeeder(members, timeline, feeding);
      if (series.length > 1) feedJoined(members[0], timeline, feeding);
      else if (this.#store) {
        const length = Math.max(...series[0].counts);
        let rows = 0;
        for (const record of series[0].records()) {
          if (!feed(record)) break;
          if (++rows % 1024 === 0) this.#source.onProgress?.((done + rows / length) / bySeries.size);
        }
      } else {
        const { units } = series[0];
        const clock = this.rateHz ? undefined : table.clock;
        table.sheet.forEach((cells, line, problem) =>
          feed(
            problem ? table.blankRecord(line, problem) : table.recordOf(cells, line, clock?.read(cells) ?? NaN, units),
          )
        );
      }
      this.#stepsBack += timeline.stepsBack;
    }
    if (this.tally.rows === 0) throw this.#noUsableRow();
  }

  /** Reads up to `most` samples of a track into memory, with their rate if that is known for certain. */
  load(track: Track, most: number): { rows: Float64Array; rateHz: number | undefined } {
    const width = track.fields.length;
    let rows = new Float64Array(1024 * width);
    let [count, firstTime, lastTime, timedFrom, timedTo] = [0, NaN, NaN, 0, 0];
    this.forEach((values, time) => {
      if ((count + 1) * width > rows.length) rows = new Float64Array(rows.buffer.transfer(2 * rows.byteLength));
      rows.set(values, count * width);
      if (Number.isNaN(firstTime)) [firstTime, timedFrom] = [time, count];
      if (!Number.isNaN(time)) [lastTime, timedTo] = [time, count];
      return ++count < most;
    }, [track]);
    const isKnown = lastTime > firstTime && !this.#table.clock.unitIsGuessed;
    const measured = isKnown ? 1000 * (timedTo - timedFrom) / (lastTime - firstTime) : undefined;
    return { rows: rows.slice(0, count * width), rateHz: this.rateHz ?? measured };
  }

  [Symbol.dispose](): void {
    this.#store?.[Symbol.dispose]();
  }

  get #mostSeries(): number {
    return this.#options.mostSeries ?? 1000;
  }

  #plan(): Plan {
    const [table, options] = [this.#table, this.#options];
    const sound = table.sheet.isSound ? table.columns : undefined;
    const chosen = options.columns || options.fields ? askedColumns(table, options) : sound;
    const isResolved = chosen?.every(Boolean);
    if (isResolved) table.slots = chosen as Column[];
    if (!chosen) this.#refuseWrappedNumbers();

    const order = new RowOrder();
    for (const { cells } of table.sheet.rows) order.add(table.clock.read(cells));
    const first = table.keys.length > 0 || order.isNewestFirst || order.isShuffled ? undefined : firstRowsOf(table);
    // Only a format whose header grows can still bring a column that was asked for.
    const canStream = first && (chosen ? isResolved || !table.sheet.grows : !hangsOnLaterRows(table, first));
    if (!canStream) {
      const isWanted = (parts: string[]): boolean => parts.some((part) => options.wanted?.endsWith(part));
      this.#store = new SeriesStore();
      this.#store.fill(table, this.tally, (count, parts) => count < this.#mostSeries * (isWanted(parts) ? 2 : 1));
      if (this.#store.series.length === 0 && table.slots.length > 0) throw this.#noUsableRow();
    }
    const named = nameSeries(table, this.#store?.series ?? [first!]);
    if (!chosen) return measuredTracks(table, named);
    const asked = options.columns || options.fields ? options : { columns: table.sheet.header };
    return { tracks: askedTracks(table, named, asked, chosen), spare: [], leftOut: [] };
  }

  /** Leaving such a column out as text would lose a measurement with hardly a word. */
  #refuseWrappedNumbers(): void {
    const { columns, keys, slots, sheet } = this.#table;
    const wrapped = columns.find((column) => {
      if (column.kind !== "text" || slots.includes(column) || keys.some((key) => key.column === column)) return false;
      const decimals = column.cells.flatMap((cell) =>
        /^[^\d]{0,12}(\d+[.,]\d+)\D{0,12}(?:\^?2)?$/.exec(cell)?.[1] ?? []
      );
      return decimals.length * 2 > column.cells.length && new Set(decimals).size > 5;
    });
    if (!wrapped) return;
    const problem = `${excerpt(wrapped.name)} has text around its numbers, as in ${excerpt(wrapped.cells[0])}`;
    throw this.#source.errorAt(sheet.rows[0].line, `${problem}. Remove it, or choose other columns with --columns.`);
  }

  #refuseIfUnfit(): void {
    const file = this.#source.name;
    if (this.tracks.length === 0) {
      throw new InputError(`${file} has no column of measurements, only times, counters or text`);
    }
    const widest = this.tracks.reduce((most, { fields }) => Math.max(most, fields.length), 0);
    if (widest > MAX_FIELDS) {
      throw new InputError(`${file} has ${widest} columns; a channel takes ${MAX_FIELDS} at most`);
    }
  }

  #noUsableRow(): InputError {
    return new InputError(`${this.#source.name} has no usable row. ${this.describeRows().join(" ")}`);
  }
}

/** A whole table as one series, of which only the first rows are known. */
function firstRowsOf(table: Table): Series {
  const units: Series["units"] = [];
  const records = table.sheet.rows.map(({ cells, line }) => table.recordOf(cells, line, NaN, units).slice());
  const counts = table.slots.map((_, slot) => records.filter((record) => !Number.isNaN(record[SLOTS + slot])).length);
  return { parts: [], units, counts, records: () => records };
}
