import type { Deviation } from "./signal_kind.ts";
import { TUNING } from "./tuning.ts";
import type { Moment } from "./types.ts";

/** Behaviour that never settles is judged after this many times the usual evidence. */
const UNSETTLED_TIMES = 4;

/** An unfamiliar fingerprint. */
export interface Oddity extends Deviation {
  fingerprint: number[];
  /** In dB, and held at the loudest mode's: what stays above that is no passage, however it moves. */
  loudness: number;
  /** How long it stands for. */
  samples: number;
}

/** An unbroken run of unfamiliar fingerprints in one mode. A start-up or a run-down passes, and a fault settles. */
export class Suspicion {
  readonly start: Moment;
  #latest: Oddity[] = [];
  readonly #all = { count: 0, samples: 0 };
  #settled = { count: 0, samples: 0, loudness: NaN };

  constructor(start: Moment) {
    this.start = start;
  }

  /** Once it has settled for `patience` samples, gives the middling one of the latest fingerprints. */
  add(oddity: Oddity, patience: number): Oddity | undefined {
    const inARow = Math.round(TUNING.inARow);
    this.#latest = [...this.#latest, oddity].slice(-inARow);
    if (!(Math.abs(oddity.loudness - this.#settled.loudness) <= TUNING.settledDb)) {
      this.#settled = { count: 0, samples: 0, loudness: oddity.loudness };
    }
    for (const tally of [this.#all, this.#settled]) {
      tally.count++;
      tally.samples += oddity.samples;
    }
    const isEnough = ({ count, samples }: { count: number; samples: number }, times: number): boolean =>
      count >= times * inARow && samples >= times * patience;
    if (!isEnough(this.#settled, 1) && !isEnough(this.#all, UNSETTLED_TIMES)) return undefined;
    return this.#latest.toSorted((first, second) => first.size - second.size)[(inARow - 1) >> 1];
  }
}
