import { printToStderr } from "../common/stderr.ts";

const WIDTH = 30;

/** A bar on stderr, if that is a terminal. */
export class ProgressBar implements Disposable {
  readonly #enabled: boolean;
  #shown: string | undefined;

  constructor(isWanted = true) {
    this.#enabled = isWanted && Deno.stderr.isTerminal();
  }

  /** Shows the share that is done, if that is known, and a few words. */
  show(share: number | undefined, words = ""): void {
    if (!this.#enabled) return;
    const parts = share === undefined ? [words] : [barOf(Math.floor(100 * Math.min(share, 1))), words];
    const line = parts.join(" ").trimEnd();
    if (line !== this.#shown) this.#draw(`\r${line}\x1b[K`);
    this.#shown = line;
  }

  /** Takes the bar off the line, so that something else can be printed. */
  clear(): void {
    if (this.#shown !== undefined) this.#draw("\r\x1b[K");
    this.#shown = undefined;
  }

  /** Prints a line in the bar's place, terminal or not. */
  readonly note = (line: string): void => {
    this.clear();
    printToStderr(line);
  };

  [Symbol.dispose](): void {
    this.clear();
  }

  #draw(text: string): void {
    const bytes = new TextEncoder().encode(text);
    try {
      for (let written = 0; written < bytes.length;) written += Deno.stderr.writeSync(bytes.subarray(written));
    } catch {
      // The terminal has gone, which is no reason to give up the work.
    }
  }
}

function barOf(percent: number): string {
  return `[${"#".repeat(Math.round(percent * WIDTH / 100)).padEnd(WIDTH, ".")}] ${percent}%`;
}
