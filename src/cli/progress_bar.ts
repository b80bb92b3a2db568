const WIDTH = 30;

/** A bar on stderr, if that is a terminal. */
export class ProgressBar implements Disposable {
  readonly #enabled = Deno.stderr.isTerminal();
  #shown: number | undefined;

  show(share: number): void {
    const percent = Math.floor(100 * Math.min(share, 1));
    if (!this.#enabled || percent === this.#shown) return;
    this.#shown = percent;
    this.#write(`\r[${"#".repeat(Math.round(percent * WIDTH / 100)).padEnd(WIDTH, ".")}] ${percent}%`);
  }

  /** Takes the bar off the line, so that something else can be printed. */
  clear(): void {
    if (this.#shown !== undefined) this.#write("\r\x1b[K");
    this.#shown = undefined;
  }

  [Symbol.dispose](): void {
    this.clear();
  }

  #write(text: string): void {
    Deno.stderr.writeSync(new TextEncoder().encode(text));
  }
}
