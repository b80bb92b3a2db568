import { excerpt } from "../common/excerpt.ts";
import { LEAST_RATE_HZ } from "../signal/velocity.ts";
import type { Bound, ConditionOptions } from "./types.ts";

const MEASURE_KEYS = ["field", "measure", "above", "below", "forSeconds"] as const;
const MODE_KEYS = ["longerThanSeconds", "absentForSeconds"] as const;

/** Why a bound could never work on a channel: a key of the bound, or "", and what is wrong with it. */
export function boundProblems(bound: Bound, channel: Omit<ConditionOptions, "name">): [key: string, problem: string][] {
  const { mode, field, measure = "value", above, below } = bound;
  const given = (keys: readonly (keyof Bound)[]): (keyof Bound)[] => keys.filter((key) => bound[key] !== undefined);
  const problems: [string, string][] = [];
  const check = (isWrong: unknown, key: string, problem: string): void =>
    void (isWrong && problems.push([key, problem]));
  if (mode !== undefined) {
    for (const key of given(MEASURE_KEYS)) check(true, key, 'has no effect beside "mode"');
    check(given(MODE_KEYS).length === 0, "", 'needs "longerThanSeconds" or "absentForSeconds"');
    check(channel.modes === false, "mode", 'cannot work while "modes" is false');
    return problems;
  }
  for (const key of given(MODE_KEYS)) check(true, key, 'needs "mode"');
  if (problems.length > 0) return problems;
  const fields = channel.fields.slice(0, 12).map((name) => excerpt(name)).join(", ");
  check(field !== undefined && !channel.fields.includes(field), "field", `must be one of the channel's: ${fields}`);
  check(above === undefined && below === undefined, "", 'needs "above" or "below", or else "mode"');
  check(above! <= below!, "below", 'must be less than "above", or every value is out of bounds');
  check(measure !== "value" && below! <= 0, "below", `must be above 0, as no ${measure} is ever less`);
  check(measure !== "value" && above! < 0, "above", `must not be negative, as every ${measure} is more`);
  if (measure !== "velocity") return problems;
  check(channel.unit === undefined, "measure", 'is "velocity", which needs the channel\'s "unit"');
  const rate = `a "rateHz" of at least ${LEAST_RATE_HZ}`;
  check(
    channel.rateHz! < LEAST_RATE_HZ,
    "measure",
    `is "velocity", which needs ${rate}. For a ready-made one, use "value"`,
  );
  return problems;
}
