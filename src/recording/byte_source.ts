import { unreadable } from "../common/files.ts";
import { Scratch } from "./scratch.ts";

const CHUNK_BYTES = 16_384;

/** A file or a pipe, which several readers may each read from its start. */
export class ByteSource implements Disposable {
  /** The file as messages name it. */
  readonly name: string;
  /** 0 if it is not known. */
  readonly size: number = 0;
  readonly #file: Deno.FsFile | undefined;
  readonly #canSeek: boolean = false;
  /** What has come from a pipe. */
  readonly #kept = new Scratch();
  #keeps = true;
  #ended = false;

  /** Opens a path, or standard input for "-". */
  constructor(path: string) {
    this.name = path === "-" ? "standard input" : path;
    if (path === "-") return;
    try {
      this.#file = Deno.openSync(path);
      const { size, isFile } = this.#file.statSync();
      [this.size, this.#canSeek] = [size, isFile && size > 0];
    } catch (error) {
      throw unreadable(this.name, error);
    }
  }

  /** Reads some bytes, at least one unless the file has ended. A pipe cannot be read ahead of what has been read. */
  read(into: Uint8Array, position: number): number {
    if (position < this.#kept.length) return this.#kept.read(into, position);
    if (this.#ended) return 0;
    let count: number;
    try {
      if (this.#canSeek) this.#file!.seekSync(position, Deno.SeekMode.Start);
      count = (this.#file ?? Deno.stdin).readSync(into) ?? 0;
    } catch (error) {
      throw unreadable(this.name, error);
    }
    if (this.#canSeek) return count;
    this.#ended = count === 0;
    if (this.#keeps) this.#kept.append(into.subarray(0, count));
    return count;
  }

  /** The bytes at a position. They are fewer only at the end. */
  slice(position: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    let done = 0;
    for (let count; done < length && (count = this.read(bytes.subarray(done), position + done));) done += count;
    return bytes.subarray(0, done);
  }

  /** The whole of it, in a buffer that is reused. */
  *chunks(): Generator<Uint8Array, undefined> {
    const buffer = new Uint8Array(CHUNK_BYTES);
    for (let position = 0, count; (count = this.read(buffer, position)); position += count) {
      yield buffer.subarray(0, count);
    }
  }

  /** Says that nothing will be read twice from here on, so that an endless pipe takes no room. */
  readOnce(): void {
    this.#keeps = false;
  }

  [Symbol.dispose](): void {
    this.#file?.close();
    this.#kept[Symbol.dispose]();
  }
}
