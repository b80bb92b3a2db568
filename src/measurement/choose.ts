import { mean } from "../common/arithmetic.ts";
import { listNames } from "../common/name_list.ts";
import { accelerationUnit } from "./acceleration_unit.ts";
import { type Classified, classify } from "./classify.ts";
import { CONSTANT, needlessAmong } from "./needless.ts";
import type { Candidate, Choice, Group, LeftOut } from "./types.ts";
import { type Quantity, RADIO } from "./vocabulary.ts";

/** Those that say most about a machine. One with no known name comes next, and then the rest. */
const FOREMOST: (Quantity | undefined)[] = ["acceleration", "velocity", "vibration", "power", "current", undefined];
const UNLIKE_SIZES = 4;
const NAMES_SHOWN = 8;

/** Tells measurements from the other numbers of one source, and puts like ones together. */
export function chooseMeasurements(candidates: readonly Candidate[]): Choice {
  const all = candidates.map(classify);
  const needless = needlessAmong(all);
  const reasonOf = (one: Classified): string | undefined => one.reason ?? needless.get(one);
  const kindOf = ({ quantity, unit, name }: Classified): string => JSON.stringify([quantity, unit, name.parent]);
  const rankOf = ([{ quantity }]: Classified[]): number =>
    FOREMOST.includes(quantity) ? FOREMOST.indexOf(quantity) : FOREMOST.length;
  const kinds = [...Map.groupBy(all.filter((one) => !reasonOf(one)), kindOf).values()].flatMap(partedBySize);
  return {
    groups: labelled(kinds.sort((first, second) => rankOf(first) - rankOf(second))),
    leftOut: all.filter(reasonOf).map((one) => ({ name: one.candidate.name, reason: reasonOf(one)! })),
  };
}

/** Of series that are each watched alone, such as tags, those that are no measurement. */
export function leftOutOfSeries(candidates: readonly Candidate[]): LeftOut[] {
  const all = candidates.map(classify);
  const needless = needlessAmong(all);
  return all.flatMap((one) => {
    const reason = one.reason ?? [CONSTANT, RADIO].find((certain) => certain === needless.get(one));
    return reason ? { name: one.candidate.name, reason } : [];
  });
}

/** Such as `"total" (a total); "rssi", "snr" (about the radio link)`. */
export function describeLeftOut(leftOut: readonly LeftOut[]): string {
  return Array.from(Map.groupBy(leftOut, ({ reason }) => reason), ([reason, alike]) => {
    const names = alike.map(({ name }) => name);
    return `${listNames(names, NAMES_SHOWN)} (${reason})`;
  }).join("; ");
}

/** Names that tell nothing are taken for one quantity, unless they differ and their numbers are of another size. */
function partedBySize(members: Classified[]): Classified[][] {
  if (members[0].quantity || members[0].unit) return [members];
  const parts: { stem: string; size: number; members: Classified[] }[] = [];
  for (const one of members) {
    const { name, candidate: { values } } = one;
    // Columns that are numbered, or lettered a, b and c, are one sensor's.
    const stem = name.leaf.replace(/\d|^[a-z]$/g, "");
    // What swings about zero has no size to go by.
    const size = values.every((value) => value > 0) ? mean(values) : NaN;
    const part = parts.find((other) =>
      other.stem === stem || !(Math.max(size / other.size, other.size / size) > UNLIKE_SIZES)
    );
    if (part) part.members.push(one);
    else parts.push({ stem, size, members: [one] });
  }
  return parts.map(({ members }) => members);
}

function labelled(kinds: Classified[][]): Group[] {
  const short = kinds.map(([{ name, quantity }, second]) => (second ? quantity : name.leaf) || quantity || "other");
  const alike = Map.groupBy(short, (label) => label);
  const taken = new Set<string>();
  return kinds.map((members, at) => {
    const [{ name, quantity }] = members;
    const full = alike.get(short[at])!.length > 1 ? `${name.parent} ${short[at]}` : short[at];
    const wanted = full.match(/[\p{L}\p{N}-]+/gu)?.join("_").slice(-60).toWellFormed() ?? "other";
    const label = taken.has(wanted) ? `${wanted}_${at + 1}` : wanted;
    taken.add(label);
    const unit = quantity === "acceleration" ? accelerationUnit(members) : undefined;
    return { label, names: members.map(({ candidate }) => candidate.name), ...unit && { unit } };
  });
}
