import type { PayloadSettings } from "../payload/types.ts";

export const LIMITS = { payloadBytes: 2 ** 20, nesting: 32, batchSamples: 100_000 };
/** A longer list of bare numbers is a batch of one field. */
export const LONGEST_ROW = 16;
export const MOST_LEAVES = 2000;
/** Of one topic. More would tell no more. */
export const MOST_ITEMS = 4000;

/** One object, row or number of a message, as a channel's paths would see it. */
export interface Item {
  value: unknown;
  /** The message around it. */
  root: unknown;
  /** The key that the `*` of `items` matched. */
  key?: string;
}

/** One way in which a topic's payloads might hold their samples. */
export interface Layout {
  format: string;
  settings: PayloadSettings;
  items: Item[];
  /** What the payloads say of a path, where they name a row's cells or state a unit. */
  labels?: Map<string, { name: string; unit?: string }>;
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}
