import { unreadable } from "../common/files.ts";
import { InputError } from "../common/input_error.ts";
import { FileDecoder } from "../common/text_encoding.ts";

/** Lines that are read ahead, to tell the file's layout from. */
const HEAD_LINES = 1000;
const HEAD_BYTES = 8 * 2 ** 20;
const LONGEST_LINE = 4 * 2 ** 20;

/** A text file or standard input, line by line, in constant memory. */
export class LineSource implements Disposable {
  /** The file as messages name it. */
  readonly name: string;
  /** The first lines. */
  head: string[] = [];
  /** Called now and then with the share of the file that has been read, if its size is known. */
  onProgress: ((share: number) => void) | undefined;
  readonly #file: Deno.FsFile | undefined;
  readonly #size: number = 0;
  readonly #buffer = new Uint8Array(16_384);
  readonly #decoder = new FileDecoder();
  #bytesRead = 0;
  #linesRead = 0;
  #partial = "";
  #ended = false;

  /** Opens a path, or standard input for "-". */
  constructor(path: string) {
    this.name = path === "-" ? "standard input" : path;
    try {
      this.#file = path === "-" ? undefined : Deno.openSync(path);
      this.#size = this.#file?.statSync().size ?? 0;
      for (let lines; this.head.length < HEAD_LINES && this.#bytesRead < HEAD_BYTES && (lines = this.#next());) {
        this.head = this.head.concat(lines);
      }
      this.#refuseIfNotText();
    } catch (error) {
      this[Symbol.dispose]();
      throw error instanceof InputError ? error : unreadable(this.name, error);
    }
  }

  /** Visits every line from the first, with its number, until the visitor returns false. It can be done once. */
  forEach(visit: (line: string, number: number) => boolean | void): void {
    let number = 0;
    for (let lines: string[] | undefined = this.head; lines; lines = this.#next()) {
      for (const line of lines) if (visit(line, ++number) === false) return;
      if (this.#size > 0) this.onProgress?.(this.#bytesRead / this.#size);
    }
  }

  /** An error about one line. */
  errorAt(line: number, problem: string): InputError {
    return new InputError(`${this.name}, line ${line}: ${problem}`);
  }

  [Symbol.dispose](): void {
    this.#file?.close();
  }

  #next(): string[] | undefined {
    if (this.#ended) return undefined;
    const length = (this.#file ?? Deno.stdin).readSync(this.#buffer);
    this.#ended = length === null;
    this.#bytesRead += length ?? 0;
    const text = this.#partial + this.#decoder.decode(length === null ? undefined : this.#buffer.subarray(0, length));
    // A closing CR may be the first half of a CRLF.
    const held = !this.#ended && text.endsWith("\r") ? "\r" : "";
    const lines = text.slice(0, text.length - held.length).split(text.includes("\r") ? /\r{0,2}\n|\r/ : "\n");
    this.#partial = this.#ended ? "" : lines.pop() + held;
    this.#linesRead += lines.length;
    if (this.#partial.length > LONGEST_LINE) {
      throw this.errorAt(this.#linesRead + 1, `it is over ${LONGEST_LINE} characters long`);
    }
    return lines;
  }

  #refuseIfNotText(): void {
    const start = this.head[0] ?? "";
    if (start.startsWith("PK\x03\x04")) {
      throw new InputError(`${this.name} is a spreadsheet or a zip archive. Save it as CSV.`);
    }
    if (start.startsWith("\x1f")) {
      throw new InputError(`${this.name} is compressed. Unpack it, or pipe it in with zcat.`);
    }
    if (this.head.every((line) => line.trim() === "")) throw new InputError(`${this.name} is empty`);
  }
}
