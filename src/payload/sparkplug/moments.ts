import type { Reading } from "./metric_table.ts";

/** Sorts a message's readings into those that make one sample each, the oldest first. No metric is twice in one. */
export function byMoment(readings: readonly Reading[]): Reading[][] {
  const counts = new Map<unknown, number>();
  const turns = readings.map((reading) => {
    const turn = counts.get(reading.metric) ?? 0;
    counts.set(reading.metric, turn + 1);
    return { reading, turn };
  });
  const sorted = turns.sort((first, second) =>
    first.reading.timestamp - second.reading.timestamp || first.turn - second.turn
  ).map(({ reading }) => reading);

  // Nodes stamp each metric as they add it, so those of one scan may lie a few milliseconds apart.
  const scans = split(sorted, () => true);
  if (scans.every(({ length }) => length === counts.size)) return scans;
  return split(sorted, (first, next) => first.timestamp === next.timestamp);
}

function split(readings: Reading[], belong: (first: Reading, next: Reading) => boolean): Reading[][] {
  const moments: Reading[][] = [];
  for (const reading of readings) {
    const last = moments.at(-1);
    if (last && belong(last[0], reading) && last.every(({ metric }) => metric !== reading.metric)) last.push(reading);
    else moments.push([reading]);
  }
  return moments;
}
