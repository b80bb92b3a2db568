import { fileTrouble } from "../../common/files.ts";
import { InputError } from "../../common/input_error.ts";

/** Text that waits is written once there is this much of it, and may not grow past the second. */
const [WRITE_AT, MOST_WAITING] = [2 ** 18, 2 ** 25];
const SYNC_EVERY_MS = 5000;

/** Where a capture goes: a new file, or standard output. A slow disk or reader never holds up the caller. */
export class CaptureOutput {
  /** As messages name it. */
  readonly name: string;
  /** Resolves with the cause, in words, once nothing more can be written. */
  readonly failed: Promise<string>;
  problem: string | undefined;
  bytes = 0;
  readonly #fail: (problem: string) => void;
  readonly #file: Deno.FsFile | undefined;
  readonly #isRegular: boolean = false;
  readonly #isOurs: boolean = false;
  #waiting = "";
  #writing: Promise<void> | undefined;
  #isBroken = false;
  #syncedAt = 0;

  /** Throws `InputError` for a file that cannot be made, or that holds something already. */
  constructor(path: string | undefined) {
    const { promise, resolve } = Promise.withResolvers<string>();
    this.failed = promise;
    this.#fail = (reason) => resolve(this.problem ??= `Cannot write ${this.name}: ${reason}`);
    this.name = path ?? "standard output";
    if (path === undefined) return;
    try {
      try {
        this.#file = Deno.openSync(path, { write: true, createNew: true });
        this.#isOurs = true;
      } catch (error) {
        if (!(error instanceof Deno.errors.AlreadyExists)) throw error;
        const { isFile, size } = Deno.statSync(path);
        if (isFile && size > 0) throw new Error("it exists already. Remove it, or give another name");
        this.#file = Deno.openSync(path, { write: true });
      }
      this.#isRegular = this.#file.statSync().isFile;
    } catch (error) {
      throw new InputError(`Cannot write ${path}: ${fileTrouble(error)}`);
    }
  }

  /** Takes whole lines. */
  write(lines: string): void {
    if (this.problem) return;
    if (this.#waiting.length > MOST_WAITING) return this.#fail("it does not keep up with the messages");
    this.#waiting += lines;
    if (this.#waiting.length >= WRITE_AT) this.flush();
  }

  /** Writes what waits. Never rejects. */
  flush(): Promise<void> {
    return this.#writing ??= this.#writeWaiting().finally(() => this.#writing = undefined);
  }

  async close(): Promise<void> {
    await this.#writing;
    this.#syncedAt = -Infinity;
    await this.flush();
    this.#file?.close();
  }

  /** Closes it without writing, and removes a file that it made. */
  discard(): void {
    this.#file?.close();
    if (this.#isOurs) Deno.removeSync(this.name);
  }

  async #writeWaiting(): Promise<void> {
    if (this.#isBroken || this.#waiting === "") return;
    const bytes = new TextEncoder().encode(this.#waiting);
    this.#waiting = "";
    let written = 0;
    try {
      while (written < bytes.length) written += await (this.#file ?? Deno.stdout).write(bytes.subarray(written));
      if (this.#isRegular && performance.now() - this.#syncedAt >= SYNC_EVERY_MS) {
        await this.#file!.syncData();
        this.#syncedAt = performance.now();
      }
      this.bytes += written;
    } catch (error) {
      this.#isBroken = true;
      this.bytes += bytes.subarray(0, written).lastIndexOf(0x0a) + 1;
      if (this.#isRegular) await this.#file!.truncate(this.bytes).catch(() => {});
      this.#fail(error instanceof Deno.errors.BrokenPipe ? "its reader has gone" : fileTrouble(error));
    }
  }
}
