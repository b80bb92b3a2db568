import type { Table } from "../table.ts";
import type { Tally } from "../tally.ts";
import type { Timeline } from "../times/timeline.ts";
import { LINE, SLOTS, TIME, type Track } from "./types.ts";

/** Takes a track's sample with its time or NaN, and returns false to stop. `values` is reused. */
export type SampleVisitor = (values: Float64Array, time: number, track: Track) => boolean | void;

export interface Feeding {
  table: Table;
  tally: Tally;
  visit: SampleVisitor;
}

/** Makes a function that gives each record of one series to those of its tracks that it has all the numbers for. */
export function recordFeeder(
  tracks: Track[],
  timeline: Timeline,
  { table, tally, visit }: Feeding,
): (record: Float64Array) => boolean {
  const samples = tracks.map((track) => ({ track, values: new Float64Array(track.slots.length) }));
  return (record) => {
    const time = timeline.next(record[TIME]);
    let [isTaken, goesOn, lacking] = [false, true, -1];
    for (const { track, values } of samples) {
      let field = 0;
      while (field < values.length && !Number.isNaN(values[field] = record[SLOTS + track.slots[field]] ?? NaN)) field++;
      if (field < values.length) {
        if (lacking < 0) lacking = track.slots[field];
        continue;
      }
      isTaken = true;
      goesOn = visit(values, time, track) !== false && goesOn;
    }
    if (!isTaken) tally.skip(record[LINE], () => table.problemAt(record[LINE], lacking));
    else {
      tally.rows++;
      if (lacking >= 0) tally.partial++;
      if (Number.isNaN(time) && table.clock.givesTimes) tally.withoutTime++;
    }
    return goesOn;
  };
}

/** Feeds a track that has a series for each field, with a sample whenever each has had a new reading. */
export function feedJoined(track: Track, timeline: Timeline, { table, tally, visit }: Feeding): boolean {
  const readers = track.series.map((series) => series.records()[Symbol.iterator]());
  const next: (Float64Array | undefined)[] = readers.map((reader) => reader.next().value);
  const values = new Float64Array(readers.length).fill(NaN);
  for (;;) {
    // Of readings with the same time, or none, one that the sample still lacks goes first.
    const isEarlier = (one: number, other: number): boolean =>
      next[one]![TIME] < next[other]![TIME] || !(next[one]![TIME] > next[other]![TIME]) && !Number.isNaN(values[other]);
    const open = next.flatMap((record, field) => record ? field : []);
    if (open.length === 0) return true;
    const field = open.reduce((best, field) => isEarlier(field, best) ? field : best);
    const [time, line, value] = [TIME, LINE, SLOTS + track.slots[field]].map((at) => next[field]![at] ?? NaN);
    next[field] = readers[field].next().value;
    if (Number.isNaN(value)) {
      tally.skip(line, () => table.problemAt(line, track.slots[field]));
      continue;
    }
    tally.rows++;
    values[field] = value;
    if (values.some(Number.isNaN)) continue;
    if (visit(values, timeline.next(time), track) === false) return false;
    values.fill(NaN);
  }
}
