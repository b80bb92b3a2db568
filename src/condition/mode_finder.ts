import { leastBy, moveTowards } from "../common/arithmetic.ts";
import type { SignalKind } from "./signal_kind.ts";
import type { Moment } from "./types.ts";

/** A mode stays put for at least this long, where a start-up or a run-down keeps moving. */
const DWELL_SECONDS = 5;
/** Its two halves are this close, in the distance between modes. */
const STEADY = 0.5;

/** Short runs make a mode once there have been this many alike, so far from the other that they are no mere scatter. */
const [REPEATS, FAR, SHORTEST_RUN_SECONDS] = [3, 2, 1];
const [MOST_SHORT_RUNS, MOST_POINTS] = [6, 9];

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
  /** The run's latest glimpses, and what earlier runs that were too short to settle have in common. */
  #points: number[][] = [];
  #shortRuns: { point: number[]; times: number }[] = [];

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
    this.#points = [...this.#points, point].slice(-MOST_POINTS);
    const later = this.#later ??= { point: [...point], glimpses: 0, samples: 0 };
    moveTowards(later.point, point, 1 / ++later.glimpses);
    later.samples += samples;
    const isShort = !isFirst && later.samples < Math.min(kind.samplesIn(DWELL_SECONDS), this.#longestDwell) / 2;
    if (later.glimpses < Math.min(2, kind.glimpsesToSwitch) || isShort) return undefined;
    const earlier = this.#earlier;
    [this.#earlier, this.#later] = [later, undefined];
    return earlier && kind.modeDistance(earlier.point, later.point) < STEADY ? later : undefined;
  }

  /** The machine is back in the mode that it left. Gives a new mode's point if it keeps making such short runs. */
  cameBack(mode: readonly number[]): number[] | undefined {
    const kind = this.#kind;
    if (this.#points.length < kind.glimpsesToSwitch || this.samples < kind.samplesIn(SHORTEST_RUN_SECONDS)) {
      return undefined;
    }
    const byLoudness = this.#points.toSorted((first, second) => kind.loudnessOf(first) - kind.loudnessOf(second));
    const point = byLoudness[byLoudness.length >> 1];
    if (kind.modeDistance(mode, point) < FAR) return undefined;
    const alike = leastBy(this.#shortRuns, (run) => kind.modeDistance(run.point, point));
    if (!alike || kind.modeDistance(alike.point, point) >= STEADY) {
      this.#shortRuns = [...this.#shortRuns, { point: [...point], times: 1 }].slice(-MOST_SHORT_RUNS);
      return undefined;
    }
    moveTowards(alike.point, point, 1 / ++alike.times);
    if (alike.times < REPEATS) return undefined;
    this.#shortRuns = this.#shortRuns.filter((run) => run !== alike);
    return alike.point;
  }

  reset(): void {
    this.#points = [];
    this.start = this.#earlier = this.#later = undefined;
    this.samples = 0;
  }
}
