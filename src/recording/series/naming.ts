import type { Table } from "../table.ts";
import type { Series } from "./types.ts";

/** A series with the names that the rest of its file leaves it. */
export interface NamedSeries {
  series: Series;
  /** The parts that differ between the file's series. */
  label: string;
  /** Where the series is one named reading: what is measured, the rest of its label, and the slot that holds it. */
  reading?: { metric: string; device: string; slot: number };
}

export function nameSeries({ keys, slots, readings }: Table, all: Series[]): NamedSeries[] {
  const places = keys.map((_, at) => at).filter((at) => keys[at].isProven);
  const varying = places.filter((at) => all.some(({ parts }) => (parts[at] ?? "") !== (all[0].parts[at] ?? "")));
  const isMetric = (at: number): boolean => keys[at].namesMetric;
  const saysMetric = (at: number): boolean => /^_?field$/.test(keys[at].column.name) && all[0].parts[at] !== "value";
  const metricAt = places.find(saysMetric) ?? varying.findLast(isMetric) ?? places.findLast(isMetric);
  const own = readings.length > 0 ? readings : slots.length === 1 ? slots : [];
  const readingSlots = own.map((column) => slots.indexOf(column)).filter((slot) => slot >= 0);
  return all.map((series) => {
    const { parts, counts } = series;
    const labelOf = (wanted: number[]): string => wanted.map((at) => parts[at]).filter(Boolean).join("/");
    const label = labelOf(varying) || (all.length > 1 ? "unnamed" : "");
    const [slot] = readingSlots.filter((slot) => counts[slot] > 0).sort((one, other) => counts[other] - counts[one]);
    if (metricAt === undefined || slot === undefined) return { series, label };
    const device = labelOf(varying.filter((at) => at !== metricAt));
    return { series, label, reading: { metric: parts[metricAt] || slots[slot].name, device, slot } };
  });
}
