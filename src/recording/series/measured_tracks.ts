import { chooseMeasurements } from "../../measurement/choose.ts";
import type { Candidate, LeftOut } from "../../measurement/types.ts";
import type { Table } from "../table.ts";
import type { NamedSeries } from "./naming.ts";
import { type Series, SLOTS, type Track } from "./types.ts";

const SAMPLE_VALUES = 1000;
/** A machine may stand still for long, so a longer run of one value is passed over, to see what follows. */
const LONGEST_RUN = 100;
/** A column with this many times fewer numbers than another is a marker, or a logger's housekeeping. */
const SPARSENESS = 5;

export interface Plan {
  /** The one that says most about a machine comes first. */
  tracks: Track[];
  /** Series that are left out, but may be asked for by name. */
  spare: Track[];
  leftOut: LeftOut[];
}

/** A track for each named reading that is a measurement, and for each group of like columns in any other series. */
export function measuredTracks(table: Table, all: NamedSeries[]): Plan {
  const readings = Map.groupBy(all.filter(({ reading }) => reading), ({ reading }) => reading!.device);
  const plans = [
    ...Array.from(readings.values(), (siblings) => planReadings(table, siblings)),
    ...all.filter(({ reading }) => !reading).map((named) => planColumns(table, named)),
  ];
  const [tracks, spare] = [plans.flatMap(({ tracks }) => tracks), plans.flatMap(({ spare }) => spare)];
  const leftOut = new Map(plans.flatMap(({ leftOut }) => leftOut).map((one) => [one.name, one]));
  // Whoever replays a file of nothing but totals means them.
  return tracks.length > 0
    ? { tracks, spare, leftOut: [...leftOut.values()] }
    : { tracks: spare, spare: [], leftOut: [] };
}

/** Whether rows after the first could change the choice: whether a column is left out only for standing still. */
export function hangsOnLaterRows(table: Table, series: Series): boolean {
  const candidates = candidatesOf(table, series, table.slots.map((_, slot) => slot));
  const unseen = candidates.map((one) => new Set(one.values).size > 1 ? one : { ...one, values: [] });
  const leftOut = chooseMeasurements(unseen).leftOut.map(({ name }) => name);
  return chooseMeasurements(candidates).leftOut.some(({ name }) => !leftOut.includes(name)) ||
    candidates.some(({ name, values }) => values.length === 0 && !leftOut.includes(name));
}

function planReadings(table: Table, siblings: NamedSeries[]): Plan {
  const byMetric = new Map(siblings.map((named) => [named.reading!.metric, named]));
  const { groups, leftOut } = chooseMeasurements(
    siblings.map(({ series, reading }) => ({
      ...candidatesOf(table, series, [reading!.slot])[0],
      name: reading!.metric,
    })),
  );
  const trackOf = (metric: string, unit?: Track["unit"]): Track => {
    const { series, label, reading } = byMetric.get(metric)!;
    const { name } = table.slots[reading!.slot];
    const keepsName = label === "" || !/\p{L}/u.test(metric) ||
      !table.readings.includes(table.slots[reading!.slot]) && table.sheet.header;
    return {
      label: label || metric,
      fields: [keepsName ? name : metric],
      unit,
      series: [series],
      slots: [reading!.slot],
    };
  };
  return {
    tracks: groups.flatMap(({ names, unit }) => names.map((name) => trackOf(name, unit))),
    spare: leftOut.map(({ name }) => trackOf(name)),
    leftOut,
  };
}

function planColumns(table: Table, { series, label }: NamedSeries): Plan {
  const { counts } = series;
  const filled = table.slots.map((_, slot) => slot).filter((slot) => counts[slot] > 0);
  const slotOf = new Map(filled.map((slot) => [table.slots[slot].name, slot]));
  const { groups, leftOut } = chooseMeasurements(candidatesOf(table, series, filled));
  const parts = groups.flatMap(({ names, ...group }) =>
    inStep(series, names.map((name) => slotOf.get(name)!))
      .map((slots, at) => ({ ...group, slots, label: at === 0 ? group.label : table.slots[slots[0]].name }))
  );
  const most = Math.max(...parts.map(({ slots }) => counts[slots[0]]));
  const kept = parts.filter(({ slots }, at) =>
    counts[slots[0]] * SPARSENESS > most || at === 0 && counts[slots[0]] >= SAMPLE_VALUES / 10
  );
  const namesOf = (slots: number[]): string[] => slots.map((slot) => table.slots[slot].name);
  const sparse = parts.filter((part) => !kept.includes(part)).flatMap(({ slots }) => namesOf(slots));
  const tracks = kept.map(({ slots, unit, label: own }): Track => {
    const full = kept.length > 1 ? [label, own].filter(Boolean).join("/") : label || own;
    return { label: full, fields: namesOf(slots), unit, series: [series], slots };
  });
  const whole = inStep(series, filled).slice(0, 1)
    .map((slots) => ({ label, fields: namesOf(slots), series: [series], slots }));
  return {
    tracks,
    spare: tracks.length > 0 ? [] : whole,
    leftOut: [...leftOut, ...sparse.map((name) => ({ name, reason: "mostly empty" }))],
  };
}

/** Parts columns by the rows that they fill, as one that is often empty would cost the others those rows. */
function inStep(series: Series, slots: number[]): number[][] {
  const { counts } = series;
  const parts: number[][] = [];
  for (let left = slots; left.length > 0; left = left.filter((slot) => !parts.at(-1)!.includes(slot))) {
    const fullest = left.reduce((best, slot) => counts[slot] > counts[best] ? slot : best);
    const shared = left.map(() => 0);
    let rows = 0;
    for (const record of series.records()) {
      if (Number.isNaN(record[SLOTS + fullest] ?? NaN)) continue;
      left.forEach((slot, at) => shared[at] += Number.isNaN(record[SLOTS + slot] ?? NaN) ? 0 : 1);
      if (++rows === SAMPLE_VALUES) break;
    }
    parts.push(left.filter((_, at) => shared[at] * 2 >= rows));
  }
  return parts;
}

function candidatesOf(table: Table, series: Series, slots: number[]): Candidate[] {
  const samples = slots.map((slot) => ({ slot, values: [] as number[], run: 0 }));
  let open = samples.filter(({ slot }) => series.counts[slot] > 0);
  for (const record of series.records()) {
    for (const sample of open) {
      const value = record[SLOTS + sample.slot] ?? NaN;
      if (Number.isNaN(value)) continue;
      sample.run = value === sample.values.at(-1) ? sample.run + 1 : 0;
      if (sample.run < LONGEST_RUN) sample.values.push(value);
      if (sample.values.length === SAMPLE_VALUES) open = open.filter((other) => other !== sample);
    }
    if (open.length === 0) break;
  }
  return samples.map(({ slot, values }) => {
    const { name, at } = table.slots[slot];
    // Grafana's "K" is more often a thousand than a kelvin.
    const unit = series.units[slot] || table.sheet.units?.[at];
    return { name, values, unit: unit === "K" || unit === "N/A" ? undefined : unit };
  });
}
