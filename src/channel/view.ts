import type { StateReader, StateWriter } from "../detector/saved_state.ts";
import type { SplitTester } from "../detector/split_tester.ts";
import type { Change } from "../detector/types.ts";
import type { Sides } from "./past_levels.ts";
import type { PitchShift } from "./past_spectra.ts";
import type { ViewName, ViewReading } from "./types.ts";

/** A change, and the view that saw it. */
export interface Sighting {
  view: ViewName;
  change: Pick<Change, "statistic" | "threshold" | "mmd">;
  /** How many samples ago it is estimated to have begun. */
  age: number;
  /** The row after the one at which it was seen. */
  end: number;
  /** The step view has the very samples, and tests each field alone. */
  step?: { field: number; sides: Sides };
  pitch?: PitchShift;
}

export interface Stored {
  save(state: StateWriter): void;
  restore(state: StateReader): void;
}

export interface View extends Stored {
  /** Takes the rows from one up to another, or up to its first sighting. */
  observe(rows: Float64Array, from: number, to: number, times: Float64Array): Sighting | undefined;
}

/** A view that hands observations to the paper's test. */
export interface TestedView extends View {
  readonly name: ViewName;
  readonly samplesPerObservation: number;
  /** Samples that it has taken and not yet observed. */
  readonly waiting: number;
  readonly test: SplitTester;
  /** Before a restart: counts only this many samples of its last `observe`, as another view saw a change sooner. */
  countOnly(samples: number): void;
}

export function sightingOf(view: TestedView, change: Change, end: number): Sighting {
  return { view: view.name, change, end, age: view.test.ageOf(change) * view.samplesPerObservation + view.waiting };
}

export function readingOf({ name, test }: TestedView): ViewReading {
  const reading: ViewReading = { view: name, statistic: 0, threshold: test.leastThreshold, nearness: 0 };
  for (const split of test.splits()) {
    const { statistic, threshold } = split;
    if (statistic / threshold > reading.statistic / reading.threshold || reading.statistic === 0) {
      Object.assign(reading, { statistic, threshold });
    }
    reading.nearness = Math.max(reading.nearness, nearnessOf(split, test.minChange));
  }
  return reading;
}

export function nearnessOf({ statistic, threshold, mmd }: Sighting["change"], minChange: number): number {
  return Math.min(statistic / threshold, minChange > 0 ? mmd / minChange : Infinity);
}
