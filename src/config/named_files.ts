import { fileTrouble, readSmallFile } from "../common/files.ts";
import { messageOf } from "../common/input_error.ts";
import { decodeFile } from "../common/text_encoding.ts";
import type { Report } from "./problems.ts";

/** Makes a path in the config absolute. */
export type Locate = (path: string) => string;

/** The text of a small file that a key names. */
export function readNamedFile(path: string, key: string, report: Report): string | undefined {
  try {
    return decodeFile(readSmallFile(path, 2 ** 20));
  } catch (error) {
    report(key, messageOf(error).replace(/^Cannot/, "cannot"));
    return undefined;
  }
}

/** Checks that a file can be opened, without reading it. */
export function checkReadable(path: string, key: string, report: Report): void {
  try {
    Deno.openSync(path).close();
  } catch (error) {
    report(key, `cannot read ${path}: ${fileTrouble(error)}`);
  }
}
