import type { Group, LeftOut } from "../measurement/types.ts";
import type { PayloadSettings } from "../payload/types.ts";

/** Of one topic. */
export const MOST_ENTRIES = 50;
/** The label of an entry that gives each tag a channel. */
export const TAGS = "tags";

/** An entry of `channels` without its topic, and a word that tells it from the topic's others. */
export interface Entry {
  label: string;
  settings: PayloadSettings & { unit?: Group["unit"]; rateHz?: number };
  /** The names of its fields or tags. */
  watched: string[];
}

export interface Reading {
  entries: Entry[];
  leftOut: LeftOut[];
}

export function pastTheLimit(name: string): LeftOut {
  return { name, reason: "too many to propose" };
}
