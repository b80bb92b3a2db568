import { mean } from "../common/arithmetic.ts";
import type { Classified } from "./classify.ts";
import type { Group } from "./types.ts";

type Unit = NonNullable<Group["unit"]>;

/** What gravity reads in each unit. Those in counts are the usual converters' ranges. */
const GRAVITIES: [Unit, number][] = [
  ["g", 1],
  ["m/s2", 9.81],
  ["mg", 1000],
  ...[256, 2048, 4096, 8192, 16_384].map((counts): [Unit, number] => [counts, counts]),
];
/** A cheap sensor's offset and gain are out by about this share. */
const TOLERANCE = 0.12;

/** The unit of a group of accelerations, from their names or else from the gravity in their means. */
export function accelerationUnit(members: Classified[]): Unit | undefined {
  const [{ unit, name }] = members;
  const stated = unit ?? /(?<=. )(?:m?g|ms 2|mps 2)$/.exec(name.levels[0])?.[0];
  if (stated) return stated === "g" || stated === "mg" ? stated : /^m[/p]?s/.test(stated) ? "m/s2" : undefined;
  if (members.length !== 3 || !members.every(({ isRawAxis }) => isRawAxis)) return undefined;
  return unitByGravity(members.map(({ candidate }) => candidate.values));
}

export function unitByGravity(axes: (readonly number[])[]): Unit | undefined {
  const means = axes.map(mean);
  const length = Math.hypot(...means);
  const scatter = Math.hypot(...axes.map((values, at) => Math.sqrt(mean(values.map((v) => (v - means[at]) ** 2)))));
  // The mean of a few samples of a strong vibration could be anything, and a converter's raw counts lie mid-range.
  if (axes[0].length < 5 || scatter / Math.sqrt(axes[0].length) > length / 20) return undefined;
  if (Math.min(...means) > 0.45 * length) return undefined;
  return GRAVITIES.find(([, gravity]) => Math.abs(length / gravity - 1) < TOLERANCE)?.[0];
}
