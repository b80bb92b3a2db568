/** A series of numbers that might be worth watching: a column, a payload's field or a tag. */
export interface Candidate {
  /** A header, a path or a tag's name, which may hold a unit. */
  name: string;
  /** Its first values, oldest first. There may be few, or none. */
  values: readonly number[];
  /** Where the source states one apart from the name. */
  unit?: string;
}

/** Like measurements, which one channel watches together. */
export interface Group {
  /** A word or two that tell it from the other groups, fit for a channel's name. */
  label: string;
  /** Its candidates' names, in their order. */
  names: string[];
  /** Of an acceleration, where its name or gravity tells: as the config's `unit`. */
  unit?: "g" | "mg" | "m/s2" | number;
}

export interface LeftOut {
  name: string;
  /** A few words that follow the name, such as "a total". */
  reason: string;
}

export interface Choice {
  /** The one that says most about a machine comes first. */
  groups: Group[];
  leftOut: LeftOut[];
}
