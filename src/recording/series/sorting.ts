import type { Scratch } from "../scratch.ts";
import { RecordList } from "./record_list.ts";
import { TIME } from "./types.ts";

const RUN_NUMBERS = 2 ** 16;
const RUNS_MERGED = 16;

/** Sorts records by their time, in little memory: short runs are sorted and put aside, and then merged. */
export function sortedByTime(records: Iterable<Float64Array>, scratch: Scratch): RecordList {
  /** The runs of each level are merged into one of the next when there are enough of them. */
  const levels: RecordList[][] = [];
  const putAside = (run: RecordList, level: number): void => {
    if ((levels[level] ??= []).push(run) === RUNS_MERGED) putAside(merged(levels[level].splice(0), scratch), level + 1);
  };
  let [run, numbers]: [number[][], number] = [[], 0];
  const endRun = (): void => {
    const list = new RecordList(scratch);
    for (const record of run.sort((first, second) => isEarlier(first, second) ? -1 : +isEarlier(second, first))) {
      list.add(record);
    }
    putAside(list, 0);
    [run, numbers] = [[], 0];
  };
  for (const record of records) {
    run.push(Array.from(record));
    if ((numbers += record.length) >= RUN_NUMBERS) endRun();
  }
  endRun();
  return merged(levels.toReversed().flat(), scratch);
}

function merged(runs: RecordList[], scratch: Scratch): RecordList {
  const list = new RecordList(scratch);
  const readers = runs.map((run) => run.records(false));
  const next = readers.map((reader) => reader.next().value);
  for (;;) {
    let best = -1;
    next.forEach((record, at) => record && (best < 0 || isEarlier(record, next[best]!)) && (best = at));
    if (best < 0) return list;
    list.add(next[best]!);
    next[best] = readers[best].next().value;
  }
}

/** Records with no time go last. */
function isEarlier(first: ArrayLike<number>, second: ArrayLike<number>): boolean {
  return (first[TIME] || Infinity) < (second[TIME] || Infinity);
}
