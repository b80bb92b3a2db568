import { InputError, messageOf } from "./input_error.ts";

/** Why a file operation failed, without the runtime's codes and its repeat of the path. */
export function fileTrouble(error: unknown): string {
  const reason = messageOf(error).replace(/ \(os error \d+\).*/s, "");
  return reason[0].toLowerCase() + reason.slice(1);
}

/** The error for a file that the user named and that cannot be read. */
export function unreadable(path: string, error: unknown): InputError {
  return new InputError(`Cannot read ${path}: ${fileTrouble(error)}`);
}

/** Reads a small file that the user named. A larger one is surely the wrong file, and may be endless. */
export function readSmallFile(path: string, mostBytes: number): Uint8Array {
  try {
    using file = Deno.openSync(path);
    const bytes = new Uint8Array(mostBytes + 1);
    let length = 0;
    for (let read; length <= mostBytes && (read = file.readSync(bytes.subarray(length)));) length += read;
    if (length > mostBytes) throw new Error(`it is larger than ${mostBytes} bytes`);
    return bytes.slice(0, length);
  } catch (error) {
    throw unreadable(path, error);
  }
}
