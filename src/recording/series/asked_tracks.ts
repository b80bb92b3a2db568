import { InputError } from "../../common/input_error.ts";
import { type Column, findColumn, noSuchColumn } from "../columns.ts";
import { withoutUnit } from "../spelling.ts";
import type { Table, TableOptions } from "../table.ts";
import type { NamedSeries } from "./naming.ts";
import type { Track } from "./types.ts";

export type Asked = Pick<TableOptions, "columns" | "fields">;

/** The column that each name stands for, where there is one. */
export function askedColumns(table: Table, { columns, fields }: Asked): (Column | undefined)[] {
  const values = table.slots.filter((column) => column.kind === "value" || table.readings.includes(column));
  const named = (columns ?? fields)!.map((name) => findColumn(table.columns, name));
  const mayGoByPosition = !columns && (!table.sheet.header || table.sheet.isSound || named.length === 1);
  // Where names do not tell, plain numbers are meant sooner than a "12 V" or a state beside them.
  const plain = values.filter(({ kind, cells }) => kind === "value" && withoutUnit(cells[0] ?? "") === cells[0]);
  const rivals = mayGoByPosition ? [values, ...named.every(Boolean) ? [] : [plain]] : [];
  const chosen = rivals.find(({ length }) => length === named.length) ?? named;
  const found = chosen.filter(Boolean);
  if (new Set(found).size < found.length) throw new InputError(`A column of ${table.name} is chosen twice`);
  if (fields && fields.length !== chosen.length) {
    throw new InputError(`The channel has ${fields.length} fields, but ${chosen.length} columns are chosen`);
  }
  return chosen;
}

/** A track of the asked fields for each device. In a table of named readings, they may be the names of series. */
export function askedTracks(table: Table, all: NamedSeries[], asked: Asked, chosen: (Column | undefined)[]): Track[] {
  const names = (asked.columns ?? asked.fields)!;
  const areColumns = chosen.every((column) => column && table.slots.includes(column));
  const readings = Map.groupBy(all.filter(({ reading }) => reading), ({ reading }) => reading!.device);
  const ofReadings = [...asked.columns && areColumns ? [] : readings].flatMap(([device, siblings]): Track[] => {
    const metrics = siblings.map((named) => ({
      ...named,
      name: named.reading!.metric,
      at: NaN,
      kind: "value" as const,
    }));
    const found = names.flatMap((name) => findColumn(metrics, name) ?? []);
    if (new Set(found).size < names.length) return [];
    return [{
      label: found.length === 1 ? found[0].label : device,
      fields: asked.fields ?? found.map(({ name }) => name),
      series: found.map(({ series }) => series),
      slots: found.map(({ reading }) => reading!.slot),
    }];
  });
  if (ofReadings.length > 0) return ofReadings;

  // Later rows may have brought columns that the first did not have.
  const columns = chosen.map((column, at) => column ?? findColumn(table.columns, names[at]));
  const slots = columns.map((column) => table.slots.indexOf(column!));
  if (slots.includes(-1)) {
    const metrics = new Set(all.flatMap(({ reading }) => reading?.metric ?? []));
    throw noSuchColumn(table.name, names[slots.indexOf(-1)], table.columns, [...metrics]);
  }
  const fields = asked.fields ?? columns.map((column) => column!.name);
  const filled = all.filter(({ series }) => slots.every((slot) => series.counts[slot] > 0));
  return (filled.length > 0 ? filled : all.slice(0, 1))
    .map(({ series, label }) => ({ label, fields, series: [series], slots }));
}
