import { excerpt } from "../common/excerpt.ts";
import { toNumber } from "../common/numbers.ts";
import { Refusal } from "./types.ts";

/** RFC 8428 reads a smaller time as seconds from now. */
export const LEAST_ABSOLUTE_TIME = 2 ** 28;
const LONGEST_NAME = 512;
/** RFC 8428's own, and RFC 9100's for a pack with further units. */
const [VERSION, WITH_FURTHER_UNITS] = [10, 26];

/** A numeric SenML record, with the base fields before it applied. */
export interface SenmlRecord {
  base: string;
  name: string;
  unit: string | undefined;
  /** Whether its unit is the pack's base unit. */
  hasBaseUnit: boolean;
  /** In seconds since 1970, or NaN. */
  time: number;
  value: number | null;
}

/** The numeric records of a pack, in the order of their times. */
export function senmlRecords(pack: unknown, arrival: number): SenmlRecord[] {
  if (!Array.isArray(pack)) throw new Refusal("malformed", "a SenML pack must be a JSON array");
  const records: SenmlRecord[] = [];
  const base = { name: "", time: 0, value: 0, unit: undefined as string | undefined };
  // A relative time keeps its order even in a capture that has no arrivals.
  const now = arrival / 1000 || 0;
  for (const record of pack) {
    checkUnderstood(record);
    if ("bn" in record) base.name = nameOf(record.bn);
    if ("bt" in record) base.time = toNumber(record.bt);
    if ("bv" in record) base.value = toNumber(record.bv);
    if ("bu" in record) base.unit = unitOf(record.bu);
    if (!("v" in record)) continue;
    const time = base.time + toNumber(record.t ?? 0);
    const value = base.value + toNumber(record.v);
    const unit = unitOf(record.u) ?? base.unit;
    records.push({
      base: base.name,
      name: nameOf(record.n ?? ""),
      unit,
      hasBaseUnit: unit === base.unit,
      time: time < LEAST_ABSOLUTE_TIME ? now + time : time,
      value: Number.isFinite(value) ? value : null,
    });
  }
  return records.sort((first, second) => first.time - second.time || 0);
}

/** How a field names one of several records that differ only in their units. */
export function withUnit(name: string, unit: string | undefined): string {
  return unit ? `${name} (${unit})` : name;
}

/** Section 4.4 forbids the use of a pack that has a newer version, or a field that must be understood. */
function checkUnderstood(record: unknown): asserts record is Record<string, unknown> {
  if (typeof record !== "object" || record === null) throw new Refusal("malformed", "a SenML record must be an object");
  const version = toNumber((record as { bver?: unknown }).bver);
  if (version > VERSION && version !== WITH_FURTHER_UNITS) {
    throw new Refusal("unsupported", `it is SenML of version ${version}, and judder reads up to ${VERSION}`);
  }
  const needed = Object.keys(record).find((key) => key.endsWith("_"));
  if (needed) throw new Refusal("unsupported", `it cannot be used without the SenML extension ${excerpt(needed)}`);
}

function unitOf(unit: unknown): string | undefined {
  return typeof unit === "string" && unit.length <= LONGEST_NAME ? unit : undefined;
}

function nameOf(name: unknown): string {
  // A base name is repeated in every record's full name, so a long one would multiply the payload's size.
  if (typeof name === "string" && name.length <= LONGEST_NAME) return name;
  throw new Refusal("malformed", `a SenML name must be text of at most ${LONGEST_NAME} characters`);
}
