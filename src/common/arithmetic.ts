export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

export function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(value, most));
}

/** What nothing at all counts as: -300 dB, which can be stored and subtracted. */
export const LEAST_POWER = 1e-30;

/** Of a variance or any other power. */
export function decibels(power: number): number {
  return 10 * Math.log10(Math.max(power, LEAST_POWER));
}

/** The first item for which a measure is least. */
export function leastBy<Item>(items: readonly Item[], measure: (item: Item, at: number) => number): Item {
  const measures = items.map(measure);
  return items[Math.max(0, measures.indexOf(Math.min(...measures)))];
}

/** The place of the largest value. */
export function placeOfMost(values: readonly number[]): number {
  return Math.max(0, values.indexOf(Math.max(...values)));
}

/** Moves each of a mean's values towards a new point's, which has a share of the weight. */
export function moveTowards(centre: number[], point: readonly number[], share: number): void {
  for (let at = 0; at < centre.length; at++) centre[at] += share * (point[at] - centre[at]);
}
