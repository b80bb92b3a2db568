/** Counts the rows of a file that were read and skipped. They may come in any order. */
export class Tally {
  rows = 0;
  skipped = 0;
  /** Those read whose time could not be. */
  withoutTime = 0;
  /** Those read that lacked a number for one of several channels. */
  partial = 0;
  readonly #rowNoun: string;
  #firstLine = Infinity;
  #firstProblem = "";

  constructor(rowNoun: string) {
    this.#rowNoun = rowNoun;
  }

  skip(line: number, problem: () => string): void {
    this.skipped++;
    if (line < this.#firstLine) [this.#firstLine, this.#firstProblem] = [line, problem()];
  }

  describe(): string {
    const first = this.skipped > 0 ? `, first at ${this.#rowNoun} ${this.#firstLine}, where ${this.#firstProblem}` : "";
    const timeless = this.withoutTime > 0 ? ` The time of ${this.withoutTime} could not be read.` : "";
    const partial = this.partial > 0 ? ` Of those read, ${this.partial} lacked a number for some channel.` : "";
    return `Read ${this.rows} rows and skipped ${this.skipped}${first}.${partial}${timeless}`;
  }
}
