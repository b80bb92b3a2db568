import { toNumber } from "../common/numbers.ts";
import { Refusal } from "./types.ts";

/** RFC 8428 reads a smaller time as seconds from now. */
const LEAST_ABSOLUTE_TIME = 2 ** 28;
const LONGEST_NAME = 512;

/**
 * Gathers a SenML pack's records into one item for each base name and time. An item holds `bn`, `t` in seconds since
 * 1970, and each value under its own name and under its full name.
 */
export function gatherSenml(pack: unknown, arrival: number): unknown[] {
  if (!Array.isArray(pack)) throw new Refusal("malformed", "a SenML pack must be a JSON array");
  const items: Record<string, unknown>[] = [];
  const latest = new Map<string, Record<string, unknown>>();
  const base = { name: "", time: 0, value: 0 };
  for (const record of pack) {
    if (typeof record !== "object" || record === null) {
      throw new Refusal("malformed", "a SenML record must be an object");
    }
    if ("bn" in record) base.name = nameOf(record.bn);
    if ("bt" in record) base.time = toNumber(record.bt);
    if ("bv" in record) base.value = toNumber(record.bv);
    if (!("v" in record)) continue;

    const name = nameOf(record.n ?? "");
    const time = base.time + toNumber(record.t ?? 0);
    const key = `${time} ${base.name}`;
    let item = latest.get(key);
    if (!item || base.name + name in item) {
      item = Object.create(null) as Record<string, unknown>;
      item.bn = base.name;
      item.t = time < LEAST_ABSOLUTE_TIME ? arrival / 1000 + time : time;
      latest.set(key, item);
      items.push(item);
    }
    const value = base.value + toNumber(record.v);
    item[name || "value"] = item[base.name + name] = Number.isFinite(value) ? value : null;
  }
  return items;
}

function nameOf(name: unknown): string {
  // A base name is repeated in every record's full name, so a long one would multiply the payload's size.
  if (typeof name === "string" && name.length <= LONGEST_NAME) return name;
  throw new Refusal("malformed", `a SenML name must be text of at most ${LONGEST_NAME} characters`);
}
