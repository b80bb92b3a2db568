import { StateReader, StateWriter } from "./saved_state.ts";
import { MAX_LEVELS, SplitTester } from "./split_tester.ts";
import type { Change, ChangeDetectorOptions } from "./types.ts";
import { checkAbove, checkOptions, checkRows, copySample, demand } from "./validation.ts";

const SNAPSHOT_VERSION = 1;

/**
 * Online RFF-MMD on one stream, in constant memory: Kalinke and Gavioli-Akilagun, "Optimal Online Change Detection via
 * Random Fourier Features", arXiv 2505.17789. After an alarm it starts afresh, and the threshold's index runs on.
 *
 * ```ts
 * import { strictEqual } from "node:assert/strict";
 *
 * using detector = new ChangeDetector({ dimension: 1, bandwidth: 1, seed: 1 });
 * const stream = Float64Array.from({ length: 2000 }, (_, i) => Math.sin(i) + (i < 1000 ? 0 : 3));
 * strictEqual(detector.updateMany(stream).length, 1);
 * ```
 */
export class ChangeDetector implements Disposable {
  #test: SplitTester | undefined;
  readonly #sample: Float64Array;

  /** Allocates all the memory that the detector will use. Throws `RangeError` for a bad option. */
  constructor(options: ChangeDetectorOptions) {
    const { dimension, bandwidth, kernel, features = 256, alpha = 0.01, seed = 1, minChange = 0 } = options;
    const { threshold = { rule: "theorem2" }, reference = new Float64Array(), distribution } = options;
    const settings = { dimension, kernel, features, alpha, seed, minChange, threshold, distribution };
    checkOptions(settings);
    checkAbove("bandwidth", bandwidth, 0);
    checkRows(reference, dimension);
    demand(!distribution || reference.length === 0, "reference", "absent when a distribution is given", "both");
    this.#sample = new Float64Array(dimension);
    this.#test = new SplitTester({ ...settings, levels: MAX_LEVELS });
    this.#test.map.setBandwidth(bandwidth);
    for (let at = 0; at < reference.length; at += dimension) this.#test.addReference(reference, at);
  }

  /** Makes a detector that carries on from a `snapshot`. Give it the options of the one that took the snapshot. */
  static restore(options: ChangeDetectorOptions, snapshot: Float64Array): ChangeDetector {
    const detector = new ChangeDetector({ ...options, reference: undefined });
    const state = new StateReader(snapshot);
    state.expect("version", SNAPSHOT_VERSION);
    detector.#live().restore(state);
    state.finish();
    return detector;
  }

  /** Takes one sample. One of the wrong length, or not finite, throws `RangeError` and changes nothing. */
  update(sample: ArrayLike<number>): Change | undefined {
    copySample(sample, this.#sample, Number.MAX_VALUE);
    const test = this.#live();
    const change = test.observe(this.#sample, 0);
    if (change) test.restart();
    return change;
  }

  /** Takes samples, row after row. If any is bad it throws `RangeError` and takes none. */
  updateMany(rows: Float64Array): Change[] {
    const dimension = this.#sample.length;
    checkRows(rows, dimension);
    const test = this.#live();
    const changes: Change[] = [];
    const [start, count] = [test.index, rows.length / dimension];
    for (let taken = 0; taken < count; taken = test.index - start) {
      const change = test.observe(rows, taken * dimension, count - taken);
      if (!change) break;
      changes.push(change);
      test.restart();
    }
    return changes;
  }

  /** All that the detector has learnt, with a version, for `ChangeDetector.restore`. */
  snapshot(): Float64Array {
    const state = new StateWriter();
    state.write(SNAPSHOT_VERSION);
    this.#live().save(state);
    return state.finish();
  }

  /** Returns the detector's memory now, instead of at garbage collection. */
  [Symbol.dispose](): void {
    this.#test?.free();
    this.#test = undefined;
  }

  #live(): SplitTester {
    if (!this.#test) throw new TypeError("Cannot use the detector: it has been disposed");
    return this.#test;
  }
}
