import { levelsOf } from "../../common/topics.ts";
import { overlap } from "../../mqtt/filters.ts";
import type { CaptureEntry } from "../../recording/capture/types.ts";
import type { OpenChannels } from "../../watch/open_channels.ts";

const TICK_MS = 1000;
/** After this many ticks with no entry, they grow with the gap, so that a clock that leaps by years costs little. */
const EXACT_TICKS = 1000;

/** Stands in for the agent's timer and its link: lets a capture's time pass for the channels, a second at a time. */
export class CaptureClock {
  /** In milliseconds since 1970, or NaN for a capture without times. */
  now = NaN;
  /** The config's filters that the capture was not listening to. */
  unrecorded: string[] = [];
  readonly #filters: string[];
  #refused: string[] = [];
  #tickedAt = NaN;
  #heard = 0;
  #isListening = true;

  constructor(filters: string[]) {
    this.#filters = filters;
  }

  /** Runs up to an entry's time, and heeds it if it is a mark. */
  advanceTo(entry: CaptureEntry, open: OpenChannels): void {
    if (Number.isNaN(entry.time)) return;
    if (!("mark" in entry) || entry.mark === "alive") return this.#runTo(entry.time, open, true);
    if (entry.mark === "start") this.#isListening = false;
    // Nothing shows that the link still worked up to such a mark.
    this.#runTo(entry.mark === "jump" ? entry.from : entry.time, open, false);
    switch (entry.mark) {
      case "start":
        this.unrecorded = this.#filters.filter((filter) => !entry.filters.some((other) => overlap(filter, other)));
        this.#refused = this.unrecorded;
        open.router.sparkplug.doubt();
        break;
      case "refused": {
        const refused = this.#filters.filter((filter) => entry.filters.includes(levelsOf(filter).join("/")));
        this.#refused = [...this.unrecorded, ...refused];
        break;
      }
      case "up":
        this.#isListening = true;
        open.channels.forEach((channel) => channel.restartWait());
        break;
      case "jump":
        this.#tickedAt += entry.time - entry.from;
        this.now = entry.time;
        break;
      default:
        this.#isListening = false;
        open.router.sparkplug.doubt();
    }
  }

  /** `answers` is whether the broker would have answered a ping all the while. */
  #runTo(time: number, open: OpenChannels, answers: boolean): void {
    const since = this.now;
    if (!this.#isListening || !(time > this.#tickedAt - TICK_MS)) this.#tickedAt = time;
    for (;;) {
      const seconds = Math.max(1, Math.floor((this.#tickedAt - since) / TICK_MS / EXACT_TICKS) || 0);
      if (this.#tickedAt + seconds * TICK_MS > time) break;
      this.now = this.#tickedAt += seconds * TICK_MS;
      open.tick(seconds, this.#heard, this.#refused);
      if (answers) this.#heard++;
    }
    this.now = time;
  }
}
