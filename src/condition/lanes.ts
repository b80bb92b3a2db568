import type { Verdict } from "./mode_tracker.ts";
import type { Gatherer, SignalKind } from "./signal_kind.ts";
import type { Suspicion } from "./suspicion.ts";
import type { Moment } from "./types.ts";

const MOST_WAITING = 16;

/** A glimpse, and what it stands for. */
export interface TimedGlimpse<Glimpse> {
  glimpse: Glimpse;
  start: Moment;
  samples: number;
  seconds: number;
}

/** What has been seen of one mode lately. */
export interface Lane {
  suspicion?: Suspicion;
}

/** A fingerprint, with the mode's lane and the stretch that it was gathered over. */
export interface Gathered {
  fingerprint: number[];
  lane: Lane;
  start: Moment;
  samples: number;
  seconds: number;
}

interface OpenLane<Glimpse> extends Lane {
  gatherer: Gatherer<Glimpse>;
  stretch?: { start: Moment; samples: number; seconds: number };
}

/** Sorts glimpses by mode and gathers each mode's apart, so that short runs add up and no fingerprint spans a switch. */
export class Lanes<Glimpse> {
  readonly #kind: SignalKind<Glimpse>;
  readonly #isLearning: boolean;
  readonly #lanes = new Map<number | null, OpenLane<Glimpse>>();
  /** Glimpses that may be the start of another mode. */
  #waiting: TimedGlimpse<Glimpse>[] = [];
  #mode: number | null = null;
  #cameFrom: number | null = null;

  constructor(kind: SignalKind<Glimpse>, isLearning: boolean) {
    this.#kind = kind;
    this.#isLearning = isLearning;
  }

  /** Takes the tracker's verdict and mode, with the glimpse unless that is to be left out. */
  add(timed: TimedGlimpse<Glimpse> | undefined, verdict: Verdict, mode: number | null): Gathered[] {
    if (timed) this.#waiting.push(timed);
    if (verdict === "strays" && mode !== null && this.#waiting.length < MOST_WAITING) return [];
    if (mode !== this.#mode) {
      // The first straddles the switch.
      if (verdict === "switched" && this.#waiting.length > 1) this.#waiting.shift();
      // A mode that was only passed through has seen nothing but a run-up or a run-down.
      if (mode !== this.#cameFrom && !this.#isLearning) this.#lanes.delete(this.#mode);
      [this.#cameFrom, this.#mode] = [this.#mode, mode];
    }
    if (!this.#lanes.has(mode)) this.#lanes.set(mode, { gatherer: this.#kind.gatherer(this.#isLearning) });
    const lane = this.#lanes.get(mode)!;
    return this.#waiting.splice(0).flatMap(({ glimpse, start, samples, seconds }) => {
      const stretch = lane.stretch ??= { start, samples: 0, seconds: 0 };
      stretch.samples += samples;
      stretch.seconds += seconds;
      const fingerprint = lane.gatherer.add(glimpse, seconds);
      if (!fingerprint) return [];
      lane.stretch = undefined;
      return { fingerprint, lane, ...stretch };
    });
  }

  drop(mode: number): void {
    this.#lanes.delete(mode);
  }

  /** Fingerprints of all that is left over. */
  flush(): number[][] {
    return this.#lanes.values().map(({ gatherer }) => gatherer.flush()).filter((left) => left !== undefined).toArray();
  }
}
