import type { Classified } from "./classify.ts";

/** In MHz, the bands on which rtl_433 hears sensors. */
const BANDS = [[300, 350], [430, 440], [860, 930]];

/**
 * The figures that a receiver adds beside its `rssi`, under names that a machine's measurements also have. Their values
 * tell the two apart, since a wireless level or sound sensor has an `rssi` too.
 */
export function radioFiguresAmong(all: Classified[]): Classified[] {
  const strengths = new Map(all.filter(({ name }) => name.levels[0] === "rssi").map((one) => [one.name.parent, one]));
  const measurements = all.filter(({ reason }) => !reason);
  return measurements.filter(({ name, candidate: { values } }) => {
    const strength = strengths.get(name.parent)?.candidate.values;
    if (!strength) return false;
    const [words] = name.levels;
    if (/^freq(?: ?[12])?$/.test(words)) {
      return BANDS.some(([low, high]) => values.every((value) => value >= low && value <= high));
    }
    // A receiver's noise is in decibels under its full scale.
    if (words === "noise") return values.every((value) => value < 0);
    // While the strength stands still, it proves nothing, and a lone measurement is kept.
    return words === "distance" && isReckonedFrom(strength, values) &&
      (measurements.length > 1 || new Set(strength).size > 2);
  });
}

/** Theengs works out a distance from the signal's strength alone: the weaker, the farther. */
function isReckonedFrom(strengths: readonly number[], distances: readonly number[]): boolean {
  if (strengths.length !== distances.length) return false;
  const pairs = strengths.map((strength, at) => [strength, distances[at]]).sort(([first], [second]) => first - second);
  return pairs.slice(1).every(([strength, distance], at) =>
    strength === pairs[at][0] ? distance === pairs[at][1] : distance < pairs[at][1]
  );
}
