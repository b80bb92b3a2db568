import { clamp } from "../common/arithmetic.ts";
import { fileTrouble } from "../common/files.ts";

const MOST_IN_MEMORY = 8 * 2 ** 20;

/** Bytes that are put aside to be read again: in memory while they are few, and then in a file that has no name. */
export class Scratch implements Disposable {
  length = 0;
  #memory = new Uint8Array(16_384);
  #file: Deno.FsFile | undefined;

  /** Adds bytes at the end, and returns where they start. */
  append(bytes: Uint8Array): number {
    const position = this.length;
    this.write(bytes, position);
    return position;
  }

  write(bytes: Uint8Array, position: number): void {
    const end = position + bytes.length;
    if (this.#file || end > MOST_IN_MEMORY) this.#writeToFile(bytes, position);
    else {
      if (end > this.#memory.length) this.#memory = new Uint8Array(this.#memory.buffer.transfer(2 * end));
      this.#memory.set(bytes, position);
    }
    this.length = Math.max(this.length, end);
  }

  /** Fills `into`, as far as there are bytes. Returns their count. */
  read(into: Uint8Array, position: number): number {
    const count = clamp(this.length - position, 0, into.length);
    if (!this.#file) into.set(this.#memory.subarray(position, position + count));
    else {
      this.#file.seekSync(position, Deno.SeekMode.Start);
      for (let done = 0; done < count;) done += this.#file.readSync(into.subarray(done, count)) ?? count;
    }
    return count;
  }

  [Symbol.dispose](): void {
    this.#file?.close();
    this.#file = undefined;
  }

  #writeToFile(bytes: Uint8Array, position: number): void {
    try {
      if (!this.#file) {
        const path = Deno.makeTempFileSync({ prefix: "judder-" });
        this.#file = Deno.openSync(path, { read: true, write: true });
        // Its space is then freed however the process ends.
        Deno.removeSync(path);
        this.#writeToFile(this.#memory.subarray(0, this.length), 0);
        this.#memory = new Uint8Array();
      }
      this.#file.seekSync(position, Deno.SeekMode.Start);
      for (let done = 0; done < bytes.length;) done += this.#file.writeSync(bytes.subarray(done));
    } catch (error) {
      const advice = "Set TMPDIR to a folder with room.";
      throw new Error(
        `This recording needs a temporary file, which cannot be written: ${fileTrouble(error)}. ${advice}`,
      );
    }
  }
}
