import { moveTowards } from "./numbers.ts";
import type { SignalKind } from "./signal_kind.ts";
import type { Moment } from "./types.ts";

/** A mode stays put for at least this long, where a start-up or a run-down keeps moving. */
const DWELL_SECONDS = 5;
/** Its two halves are this close, in the distance between modes. */
const STEADY = 0.5;

interface Half {
  point: number[];
  glimpses: number;
  samples: number;
}

/** Watches a run of glimpses that belong to no known mode, to see whether they settle into a new one. */
export class ModeFinder {
  /** Where the run began, and its length. */
  start: Moment | undefined;
  samples = 0;
  readonly #kind: SignalKind<unknown>;
  readonly #longestDwell: number;
  #earlier: Half | undefined;
  #later: Half | undefined;

  /** `longestDwell` is in samples, for a learning time that is too short for the usual. */
  constructor(kind: SignalKind<unknown>, longestDwell: number) {
    this.#kind = kind;
    this.#longestDwell = longestDwell;
  }

  /** Gives the new mode's point once there is one. The very first mode of a channel need not last. */
  add(point: number[], samples: number, start: Moment, isFirst: boolean): Half | undefined {
    const kind = this.#kind;
    this.start ??= start;
    this.samples += samples;
    const later = this.#later ??= { point: [...point], glimpses: 0, samples: 0 };
    moveTowards(later.point, point, 1 / ++later.glimpses);
    later.samples += samples;
    const isShort = !isFirst && later.samples < Math.min(kind.samplesIn(DWELL_SECONDS), this.#longestDwell) / 2;
    if (later.glimpses < Math.min(2, kind.glimpsesToSwitch) || isShort) return undefined;
    const earlier = this.#earlier;
    [this.#earlier, this.#later] = [later, undefined];
    return earlier && kind.modeDistance(earlier.point, later.point) < STEADY ? later : undefined;
  }

  reset(): void {
    this.start = this.#earlier = this.#later = undefined;
    this.samples = 0;
  }
}
