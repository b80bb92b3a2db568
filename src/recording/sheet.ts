export type Cell = string | number;

/** One of the first rows, from which the columns are told. */
export interface Row {
  line: number;
  cells: string[];
}

/** Takes a row, or else what is wrong with it. Returns false to stop. */
export type RowVisitor = (cells: readonly Cell[], line: number, problem?: string) => boolean | void;

/** A file of any format as rows of cells, whose meaning is yet to be told. */
export interface Sheet {
  /** The columns' names, if it has any. */
  header: string[] | undefined;
  /** Whether later rows may add to the header. */
  grows?: boolean;
  width: number;
  rows: Row[];
  /** What the number of a row counts. */
  rowNoun: "line" | "sample";
  /** A sound's columns are all watched, together. It has no first rows. */
  isSound?: boolean;
  /** The columns that name a row's series, where the format tells. It grows with the header. */
  tags?: ReadonlySet<number>;
  rateHz?: number;
  units?: (string | undefined)[];
  /** Whether a number such as 1,234 has a decimal comma, where nothing else tells. */
  favoursDecimalComma?: boolean;
  /** What the user should know. It is complete once the rows have been read. */
  notes?: string[];
  /** It can be done once. */
  forEach(visit: RowVisitor): void;
}

/** How many rows a reader gives as the first. */
export const FIRST_ROWS = 1000;
