/** A fault in what the user supplied: usage, a config or a file. The CLI prints its message and exits with 2. */
export class InputError extends Error {
  /** Names the kind of error in stack traces. */
  override name = "InputError";
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
