import { InputError } from "../common/input_error.ts";
import { FileDecoder } from "../common/text_encoding.ts";
import { ByteSource } from "./byte_source.ts";
import { isWav, refuseOtherFormats } from "./signatures.ts";

/** Lines that are read ahead, to tell the file's layout from. */
const HEAD_LINES = 1000;
const HEAD_BYTES = 8 * 2 ** 20;
const LONGEST_LINE = 4 * 2 ** 20;

/** A text file or standard input, line by line, in constant memory. */
export class LineSource implements Disposable {
  /** The file as messages name it. */
  readonly name: string;
  /** For the readers of what has no lines. */
  readonly bytes: ByteSource;
  /** A WAV file has no `head`. */
  readonly isWav: boolean;
  /** The first lines. Of JSON on one endless line, it holds the start. */
  head: string[] = [];
  /** Called now and then with the share of the file that has been read, if its size is known. */
  onProgress: ((share: number) => void) | undefined;
  readonly #chunks: Iterator<Uint8Array, undefined>;
  readonly #decoder = new FileDecoder();
  #bytesRead = 0;
  #linesRead = 0;
  #partial = "";
  #endsInReturn = false;
  #ended = false;

  /** Opens a path, or standard input for "-". */
  constructor(path: string) {
    this.bytes = new ByteSource(path);
    this.name = this.bytes.name;
    this.#chunks = this.bytes.chunks();
    try {
      const start = this.bytes.slice(0, 16);
      refuseOtherFormats(this.name, start);
      this.isWav = isWav(start);
      if (!this.isWav) this.#readHead();
    } catch (error) {
      this[Symbol.dispose]();
      throw error;
    }
  }

  /** Visits every line from the first, with its number, until the visitor returns false. It can be done once. */
  forEach(visit: (line: string, number: number) => boolean | void): void {
    this.bytes.readOnce();
    this.#refuseLongLine();
    let number = 0;
    for (let lines: string[] | undefined = this.head; lines; lines = this.#next()) {
      for (const line of lines) if (visit(line, ++number) === false) return;
      this.#refuseLongLine();
      this.showProgress(this.#bytesRead);
    }
  }

  /** Tells `onProgress` how many bytes have been read. */
  showProgress(bytesRead: number): void {
    if (this.bytes.size > 0) this.onProgress?.(bytesRead / this.bytes.size);
  }

  /** An error about one line. */
  errorAt(line: number, problem: string): InputError {
    return new InputError(`${this.name}, line ${line}: ${problem}`);
  }

  [Symbol.dispose](): void {
    this.bytes[Symbol.dispose]();
  }

  #readHead(): void {
    for (let lines; this.head.length < HEAD_LINES && this.#bytesRead < HEAD_BYTES && (lines = this.#next());) {
      this.head = this.head.concat(lines);
      if (this.#partial.length <= LONGEST_LINE) continue;
      if (!/^\s*[{[]/.test(this.head[0] || this.#partial)) this.#refuseLongLine();
      this.head.push(this.#partial.slice(0, 1024));
      break;
    }
    if (this.head.every((line) => line.trim() === "")) throw new InputError(`${this.name} is empty`);
  }

  #next(): string[] | undefined {
    if (this.#ended) return undefined;
    const chunk = this.#chunks.next().value;
    this.#ended = chunk === undefined;
    this.#bytesRead += chunk?.length ?? 0;
    const fresh = this.#decoder.decode(chunk);
    const text = this.#partial + fresh;
    if (!this.#ended && !this.#endsInReturn && !/[\r\n]/.test(fresh)) {
      this.#partial = text;
      return [];
    }
    // A closing CR may be the first half of a CRLF.
    this.#endsInReturn = !this.#ended && text.endsWith("\r");
    const held = this.#endsInReturn ? "\r" : "";
    const lines = text.slice(0, text.length - held.length).split(text.includes("\r") ? /\r{0,2}\n|\r/ : "\n");
    this.#partial = this.#ended ? "" : lines.pop() + held;
    this.#linesRead += lines.length;
    return lines;
  }

  #refuseLongLine(): void {
    if (this.#partial.length <= LONGEST_LINE) return;
    throw this.errorAt(this.#linesRead + 1, `it is over ${LONGEST_LINE} characters long`);
  }
}
