import { type Behaviour, behaviourOf } from "./behaviour.ts";
import { memoize } from "./memoize.ts";
import { type Name, parseName } from "./names.ts";
import type { Candidate } from "./types.ts";
import {
  AXIS_STEMS,
  BRANCHES,
  CLOCK,
  COUNTER,
  FEATURE,
  FILLER,
  NEVER,
  QUANTITIES,
  type Quantity,
  SELDOM,
  SUM,
  TOTAL,
  UNITS_OF_NO_MEASUREMENT,
} from "./vocabulary.ts";

/** A last level that leaves the naming to the one before it. */
const NAMELESS = /^(?:|value|val|v|state|raw|pv|last|\d+)$/;
/** A `t` beyond this is a time, and not a temperature. */
const HOTTEST = 200;
const KNOWN_WORDS = new RegExp(
  [...Object.values(QUANTITIES).map(([words]) => words), FILLER].map(({ source }) => source).join("|"),
  "g",
);

const ALL_QUANTITIES = Object.keys(QUANTITIES) as Quantity[];

const quantityNamed = memoize((words) => ALL_QUANTITIES.find((quantity) => QUANTITIES[quantity][0].test(words)));
const unknownWords = memoize((words) => words.replace(KNOWN_WORDS, ""));
/** Each gives the reason that its table has for a text, if any. */
const [never, seldom, byBranch, byUnit] = [NEVER, SELDOM, BRANCHES, UNITS_OF_NO_MEASUREMENT].map((table) =>
  memoize((text) => table.find(([, pattern]) => pattern.test(text))?.[0])
);

/** What can be told of a candidate by itself. */
export interface Classified {
  candidate: Candidate;
  name: Name;
  /** In lower case, and one spelling. */
  unit: string | undefined;
  behaviour: Behaviour;
  quantity: Quantity | undefined;
  /** One axis of an accelerometer's own samples. */
  isRawAxis: boolean;
  /** The rest of its name, such as "pump 2" of pump2_current. */
  owner: string;
  /** Why it is no measurement, if it is none. */
  reason: string | undefined;
}

export function classify(candidate: Candidate): Classified {
  const name = parseName(candidate.name);
  const unit = (candidate.unit ?? name.unit)?.normalize("NFKC").toLowerCase();
  const behaviour = behaviourOf(candidate.values);
  const words = name.levels.find((level) => !NAMELESS.test(level)) ?? "";
  const isWarmth = words === "t" && !behaviour.counts && !behaviour.onlyRises &&
    candidate.values.every((value) => Math.abs(value) <= HOTTEST);
  const quantity = isWarmth ? "temperature" : quantityOf(name, unit);
  const owner = name.levels.map(unknownWords).join(" ").trim().replace(/ +/g, " ");
  const isRawAxis = quantity === "acceleration" && !FEATURE.test(name.levels[0]) &&
    (name.axis !== undefined || /\[[0-2]\]$/.test(candidate.name));
  const known = { candidate, name, unit, behaviour, quantity, isRawAxis, owner };
  return { ...known, reason: words === "t" && !isWarmth ? CLOCK : reasonOf(known, words) };
}

function quantityOf({ levels, axis }: Name, unit: string | undefined): Quantity | undefined {
  const named = levels.map(quantityNamed);
  const ofUnit = unit ? ALL_QUANTITIES.find((quantity) => QUANTITIES[quantity][1]?.test(unit)) : undefined;
  // "rms" says less than the "current" that it stands under, and a gravity sensor has an acceleration's unit.
  const byName = named.find((quantity) => quantity && quantity !== "vibration") ?? named.find(Boolean);
  if (byName === "tilt" || byName === "surroundings") return byName;
  const own = named[0] === "vibration" && !FEATURE.test(levels[0]) ? named[0] : byName;
  return ofUnit ?? own ?? (axis ? AXIS_STEMS.find(([, stem]) => stem.test(levels[0]))?.[0] : undefined);
}

function reasonOf(known: Omit<Classified, "reason">, words: string): string | undefined {
  const { name: { levels, axis }, unit, behaviour, quantity } = known;
  const certain = never(words) ?? byUnit(unit ?? "") ?? levels.slice(1).map(byBranch).find(Boolean);
  if (certain) return certain;
  if (quantity === "tilt" && axis === "z") return never("yaw");
  if (behaviour.isDate && !behaviour.wanders) return CLOCK;
  // An energy's parts, such as that of each minute, say only what its power does.
  if (!quantity && seldom(levels[1] ?? "") === TOTAL) return TOTAL;
  if (behaviour.wanders || known.isRawAxis) return undefined;
  const likely = seldom(words);
  if (likely) return likely;
  if (SUM.test(words) && (!quantity || quantity === "flow" || behaviour.onlyRises)) return TOTAL;
  // A bearing that warms up only rises too.
  if (quantity) return undefined;
  return behaviour.counts
    ? COUNTER
    : behaviour.onlyRises || behaviour.creeps
    ? "it only rises, as a total does"
    : undefined;
}
