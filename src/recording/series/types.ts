import type { Group } from "../../measurement/types.ts";
import type { Units } from "../cell_reader.ts";

/** A record is a row as numbers: what the clock read, its line, and then a slot for each column, which may be NaN. */
export const [TIME, LINE, SLOTS] = [0, 1, 2];

/** The rows of one device or one tag, or of a whole table that has neither. */
export interface Series {
  /** Its cell in each key column. */
  parts: string[];
  units: Units;
  /** How many numbers each slot has had. */
  counts: number[];
  /** Oldest first. For a table that is read as it comes, these are only its first rows. */
  records(): Iterable<Float64Array>;
}

/** What one channel watches. */
export interface Track {
  /** What tells it from the file's other tracks. */
  label: string;
  fields: readonly string[];
  unit?: Group["unit"];
  /** The series of all its fields, or else that of each. */
  series: Series[];
  slots: number[];
}
