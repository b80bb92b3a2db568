import { StateReader, StateWriter } from "../../../src/detector/saved_state.ts";
import { MAX_LEVELS, SplitTester } from "../../../src/detector/split_tester.ts";
import type { Change } from "../../../src/detector/types.ts";

/** The paper's number of frequencies. */
export const FEATURES = 1000;

export interface Space {
  dimension: number;
  bandwidth: number;
}

/** Which splits count: all that judder keeps, or only those that the paper's Algorithm 1 has too. */
export type SplitChoice = "judder" | "Algorithm 1";

/** Whether a binary counter of the samples before the latest has a boundary at this split. */
function isCounterBoundary({ sample, changeSample }: Change): boolean {
  return sample - changeSample <= (changeSample & -changeSample);
}

/** The detector's statistic after every sample, with no alarm or restart, so that one run serves any threshold. */
export class Statistic implements Disposable {
  readonly #test: SplitTester;

  constructor({ dimension, bandwidth }: Space, seed: number) {
    // Under so low a threshold every split is kept, and none can alarm with a minChange of 2.
    this.#test = new SplitTester({
      dimension,
      features: FEATURES,
      seed,
      alpha: 0.01,
      minChange: 2,
      levels: MAX_LEVELS,
      threshold: { rule: "fixed", value: 0.1 },
    });
    this.#test.map.setBandwidth(bandwidth);
  }

  /** Takes a sample, and gives the largest statistic of any split. */
  next(sample: Float64Array, choice: SplitChoice = "judder"): number {
    this.#test.observe(sample, 0);
    const splits = this.#test.splits().filter((split) => choice === "judder" || isCounterBoundary(split));
    return Math.max(0, ...splits.map(({ statistic }) => statistic));
  }

  /** Gives a function that comes back to this point of the stream. */
  bookmark(): () => void {
    const writer = new StateWriter();
    this.#test.save(writer);
    const state = writer.finish();
    return () => this.#test.restore(new StateReader(state));
  }

  [Symbol.dispose](): void {
    this.#test.free();
  }
}
