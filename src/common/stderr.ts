import { printable } from "./excerpt.ts";

/** Prints text as one line on stderr. It never throws. */
export function printToStderr(line: string): void {
  try {
    console.error("%s", printable(line));
  } catch {
    // The disk is full, or the terminal has gone. The work matters more, and there is nowhere else to say so.
  }
}
