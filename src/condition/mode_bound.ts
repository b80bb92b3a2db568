import { formatDuration } from "../common/format.ts";
import type { Behaviour } from "./behaviour.ts";
import type { IncidentBook } from "./incident_book.ts";
import { answersTo } from "./mode_list.ts";
import type { Moment } from "./types.ts";

/** A limit on how long a mode lasts, or on how long it stays away. */
export class ModeBound {
  readonly key: string;
  readonly mode: string;
  /** When the mode began, or went away. */
  since: Moment | null = null;
  readonly #isOnPresence: boolean;
  readonly #limit: number;
  readonly #book: IncidentBook;

  constructor(mode: string, on: "presence" | "absence", limit: number, book: IncidentBook) {
    this.key = JSON.stringify(["bound", mode, on, limit]);
    this.mode = mode;
    this.#isOnPresence = on === "presence";
    this.#limit = limit;
    this.#book = book;
  }

  observe({ reported, tracker, modes, areNamesSure }: Behaviour<unknown>, now: Moment): void {
    if (!reported.mode || !areNamesSure) return;
    const counts = (mode = reported.mode!): boolean => answersTo(mode, this.mode) === this.#isOnPresence;
    if (!counts()) {
      this.since = null;
      return this.#book.close(this.#book.find(this.key), "ended", now);
    }
    const since = this.since ??= reported.since!;
    const seconds = now.seconds - since.seconds;
    // A switch that is only waiting out holdSeconds has already ended it.
    if (seconds <= this.#limit || !counts(modes.shownFor(tracker.current!))) return;
    const what = this.#isOnPresence ? "has lasted" : "has not been seen for";
    const summary = `Mode "${this.mode}" ${what} more than its bound of ${formatDuration(this.#limit)}`;
    const finding = {
      summary,
      mode: this.mode,
      measure: "seconds",
      value: Math.ceil(seconds),
      limit: this.#limit,
    } as const;
    this.#book.report(this.key, "bound", {}, () => finding, since, now);
  }
}
