import type { StateReader, StateWriter } from "../detector/saved_state.ts";
import type { Change } from "../detector/types.ts";
import { LevelView } from "./level_view.ts";
import type { ResolvedSettings } from "./settings.ts";
import type { SmallChange, ViewName, ViewReading } from "./types.ts";
import { VibrationView } from "./vibration_view.ts";
import { WARM_UP_SAMPLES, WarmUp } from "./warm_up.ts";

type View = LevelView | VibrationView;

/** A change, and the view that saw it. */
export interface Sighting {
  view: ViewName;
  change: Change;
  /** How many samples ago it is estimated to have begun. */
  age: number;
}

/** A channel's views, and the warm-up that sets their scales. It takes samples that are already checked. */
export class Views {
  readonly #level: LevelView | undefined;
  readonly #vibration: VibrationView | undefined;
  readonly #all: View[];
  readonly #warmUp: WarmUp | undefined;
  #learning: boolean;
  /** The vibration view sits out only the first warm-up: its scale does not go stale. */
  #learntOnce: boolean;

  constructor(dimension: number, settings: ResolvedSettings) {
    if (settings.views.includes("level")) this.#level = new LevelView(dimension, settings);
    if (settings.views.includes("vibration")) this.#vibration = new VibrationView(dimension, settings);
    this.#all = [this.#level, this.#vibration].filter((view) => view !== undefined);
    if (settings.bandwidth === undefined) this.#warmUp = new WarmUp(dimension);
    this.#learning = this.#warmUp !== undefined;
    this.#learntOnce = !this.#learning;
  }

  /** How much of the warm-up is done, from 0 to 1. */
  get progress(): number {
    return this.#learning ? this.#warmUp!.count / WARM_UP_SAMPLES : 1;
  }

  /** Takes healthy samples, before any `observe`. */
  addReference(rows: Float64Array, dimension: number): void {
    let start = 0;
    for (; this.#learning && start < rows.length; start += dimension) this.#learn(rows, start);
    for (let at = start; at < rows.length; at += dimension) this.#level?.test.addReference(rows, at);
    this.#vibration?.addReference(rows.subarray(start));
  }

  /** Takes one sample. After a sighting, the caller must `restart` or raise a fixed threshold. */
  observe(values: Float64Array): Sighting | undefined {
    const level = this.#level;
    const vibration = this.#vibration;
    if (vibration && this.#learntOnce) {
      const change = vibration.observe(values);
      if (change) return sightingOf(vibration, change);
    }
    if (this.#learning) {
      this.#learn(values, 0);
    } else if (level) {
      const change = level.test.observe(values, 0);
      if (change) return sightingOf(level, change);
    }
    return undefined;
  }

  /** Forgets the baseline in every view, so that one change gives one alarm. */
  restart(): void {
    this.#level?.test.restart();
    this.#vibration?.restart();
    if (!this.#warmUp) return;
    this.#warmUp.count = 0;
    this.#learning = true;
  }

  readings(): ViewReading[] {
    return this.#all.map(({ name, test }) => {
      const reading: ViewReading = { view: name, statistic: 0, threshold: test.leastThreshold, nearness: 0 };
      for (const { statistic, threshold, mmd } of test.splits()) {
        if (statistic / threshold > reading.statistic / reading.threshold || reading.statistic === 0) {
          Object.assign(reading, { statistic, threshold });
        }
        const nearness = Math.min(statistic / threshold, test.minChange > 0 ? mmd / test.minChange : Infinity);
        reading.nearness = Math.max(reading.nearness, nearness);
      }
      return reading;
    });
  }

  /** The small change that came nearest to `minChange`, for a channel that has taken `samples`. */
  smallChange(samples: number): SmallChange | undefined {
    let nearest: SmallChange | undefined;
    for (const { name, samplesPerObservation, waiting, test } of this.#all) {
      const { smallChange: seen, minChange } = test;
      if (!seen || nearest && nearest.mmd / nearest.minChange > seen.mmd / minChange) continue;
      const sample = samples - waiting - (test.index - seen.sample) * samplesPerObservation;
      nearest = { view: name, sample, mmd: seen.mmd, minChange };
    }
    return nearest;
  }

  save(state: StateWriter): void {
    state.write(Number(this.#learning), Number(this.#learntOnce));
    this.#warmUp?.save(state);
    for (const view of this.#all) view.save(state);
  }

  restore(state: StateReader): void {
    this.#learning = state.count(this.#warmUp ? 1 : 0) === 1;
    this.#learntOnce = state.count(1) === 1;
    this.#warmUp?.restore(state);
    for (const view of this.#all) view.restore(state);
  }

  free(): void {
    for (const view of this.#all) view.test.free();
  }

  #learn(values: Float64Array, offset: number): void {
    const scales = this.#warmUp!.add(values, offset);
    if (!scales) return;
    for (const view of this.#all) view.learn(scales);
    this.#learning = false;
    this.#learntOnce = true;
  }
}

function sightingOf(view: View, change: Change): Sighting {
  return { view: view.name, change, age: view.test.ageOf(change) * view.samplesPerObservation + view.waiting };
}
