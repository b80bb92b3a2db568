import { leastBy } from "../common/arithmetic.ts";

/** Points that were alike, as their mean and each value's sum of squared deviations. */
export interface Prototype {
  count: number;
  centre: number[];
  squares: number[];
}

/** A distance in which points under 1 apart are alike. */
export type Distance = (first: readonly number[], second: readonly number[]) => number;

export function prototypeOf(point: readonly number[]): Prototype {
  return { count: 1, centre: [...point], squares: point.map(() => 0) };
}

/** Adds a prototype to a list that never grows past `capacity`. */
export function remember(list: Prototype[], fresh: Prototype, capacity: number, distance: Distance): void {
  const nearest = leastBy(list, ({ centre }) => distance(centre, fresh.centre));
  if (nearest && distance(nearest.centre, fresh.centre) < 1) return merge(nearest, fresh);
  if (list.length >= capacity) makeRoom(list, distance);
  list.push(fresh);
}

/** One prototype for all the points of several. */
export function pooled([first, ...others]: Prototype[]): Prototype {
  const whole = structuredClone(first);
  for (const other of others) merge(whole, other);
  return whole;
}

/** Merges the pair that loses least by it, so that passing oddities go before what a machine does all day. */
function makeRoom(list: Prototype[], distance: Distance): void {
  let best = { first: 0, second: 1, loss: Infinity };
  for (let second = 1; second < list.length; second++) {
    for (let first = 0; first < second; first++) {
      // By the root of the counts, so that a rare mode is not outweighed by a day of a common one.
      const weight = Math.sqrt(Math.min(list[first].count, list[second].count));
      const loss = weight * distance(list[first].centre, list[second].centre) ** 2;
      if (loss < best.loss) best = { first, second, loss };
    }
  }
  merge(list[best.first], list.splice(best.second, 1)[0]);
}

function merge(target: Prototype, source: Prototype): void {
  const had = target.count;
  const share = source.count / (target.count += source.count);
  source.centre.forEach((value, at) => {
    const gap = value - target.centre[at];
    target.centre[at] += gap * share;
    target.squares[at] += source.squares[at] + gap * gap * had * share;
  });
}
