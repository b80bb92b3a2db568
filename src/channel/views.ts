import type { StateReader, StateWriter } from "../detector/saved_state.ts";
import { LevelView } from "./level_view.ts";
import { type ResolvedSettings, VIEWS } from "./settings.ts";
import { SpectrumView } from "./spectrum_view.ts";
import { StepView } from "./step_view.ts";
import type { SmallChange, ViewName, ViewReading } from "./types.ts";
import { VibrationView } from "./vibration_view.ts";
import { readingOf, type Sighting, type Stored, type TestedView } from "./view.ts";
import { WARM_UP_SAMPLES, WarmUp } from "./warm_up.ts";

/** A channel's views, and the warm-up that sets their scales. It takes samples that are already checked. */
export class Views {
  readonly #level: LevelView | undefined;
  readonly #vibration: VibrationView | undefined;
  readonly #step: StepView | undefined;
  readonly #spectrum: SpectrumView | undefined;
  readonly #tested: TestedView[];
  /** In the order in which they give way: of two that see a change at one sample, the later tells of it. */
  readonly #inRank: TestedView[];
  /** Those of them that watch on through a later warm-up. */
  readonly #scaleFree: TestedView[];
  readonly #dimension: number;
  readonly #warmUp: WarmUp | undefined;
  #learning: boolean;
  /** The vibration and spectrum views sit out only the first warm-up: their scales do not go stale. */
  #learntOnce: boolean;

  constructor(dimension: number, settings: ResolvedSettings) {
    if (settings.views.includes("level")) this.#level = new LevelView(dimension, settings);
    if (settings.views.includes("vibration")) this.#vibration = new VibrationView(dimension, settings);
    if (settings.views.includes("step")) this.#step = new StepView(dimension, settings);
    if (settings.views.includes("spectrum")) this.#spectrum = new SpectrumView(dimension, settings);
    this.#tested = [this.#level, this.#vibration, this.#spectrum].filter((view) => view !== undefined);
    this.#inRank = [this.#level, this.#spectrum, this.#vibration].filter((view) => view !== undefined);
    this.#scaleFree = this.#inRank.filter((view) => view !== this.#level);
    this.#dimension = dimension;
    if (settings.bandwidth === undefined) this.#warmUp = new WarmUp(dimension);
    this.#learning = this.#warmUp !== undefined;
    this.#learntOnce = !this.#learning;
  }

  /** How much of the warm-up is done, from 0 to 1. */
  get progress(): number {
    return this.#learning ? this.#warmUp!.count / WARM_UP_SAMPLES : 1;
  }

  /** The views with enough of a baseline to find a change that began now. */
  get watching(): ViewName[] {
    const names = this.#tested.filter(({ test }) => test.hasBaseline).map(({ name }) => name);
    return VIEWS.filter((view) => view === "step" ? this.#step?.isWatching : names.includes(view));
  }

  /** The views that a snapshot may hold or lack, whatever the settings. They follow all that version 1 has. */
  get optional(): (Stored | undefined)[] {
    return [this.#step, this.#spectrum];
  }

  /** Takes healthy samples, before any `observe`. */
  addReference(rows: Float64Array, times: Float64Array): void {
    const dimension = this.#dimension;
    let start = 0;
    for (; this.#learning && start < rows.length; start += dimension) this.#learn(rows, start);
    for (let at = start; at < rows.length; at += dimension) this.#level?.test.addReference(rows, at);
    this.#vibration?.addReference(rows.subarray(start));
    this.#spectrum?.addReference(rows.subarray(start));
    this.#step?.addReference(rows, times);
  }

  /** Takes rows up to any sighting. After one, the caller must `restart` or raise a fixed threshold. */
  observe(rows: Float64Array, from: number, to: number, times: Float64Array): Sighting | undefined {
    for (; from < to && this.#learning; from++) {
      const awake = this.#learntOnce ? this.#scaleFree : [];
      const sighting = this.#firstSighting(awake, rows, from, from + 1, times);
      if (sighting) return sighting;
      this.#learn(rows, from * this.#dimension);
    }
    return this.#firstSighting(this.#inRank, rows, from, to, times);
  }

  /** Forgets what came before a sighting in every view, so that one change is seen once. */
  restart({ age }: Sighting): void {
    this.#level?.test.restart();
    this.#vibration?.restart();
    this.#spectrum?.restart();
    this.#step?.restart(age);
    if (!this.#warmUp) return;
    this.#warmUp.count = 0;
    this.#learning = true;
  }

  readings(): ViewReading[] {
    const readings = [...this.#tested.map(readingOf), ...this.#step ? [this.#step.reading()] : []];
    return readings.sort((first, second) => VIEWS.indexOf(first.view) - VIEWS.indexOf(second.view));
  }

  /** The small change that came nearest to `minChange`, for a channel that has taken `samples`. */
  smallChange(samples: number): SmallChange | undefined {
    let nearest: SmallChange | undefined;
    for (const { name, samplesPerObservation, waiting, test } of this.#tested) {
      const { smallChange: seen, minChange } = test;
      if (!seen || nearest && nearest.mmd / nearest.minChange > seen.mmd / minChange) continue;
      const sample = samples - waiting - (test.index - seen.sample) * samplesPerObservation;
      nearest = { view: name, sample, mmd: seen.mmd, minChange };
    }
    return nearest;
  }

  save(state: StateWriter): void {
    state.write(Number(this.#learning), Number(this.#learntOnce));
    for (const part of [this.#warmUp, this.#level, this.#vibration]) part?.save(state);
  }

  restore(state: StateReader): void {
    this.#learning = state.count(this.#warmUp ? 1 : 0) === 1;
    this.#learntOnce = state.count(1) === 1;
    for (const part of [this.#warmUp, this.#level, this.#vibration]) part?.restore(state);
  }

  free(): void {
    for (const view of this.#tested) view.test.free();
  }

  /** Each view takes the rows in one go, which is far quicker than turns. The result is that of turns all the same. */
  #firstSighting(
    views: TestedView[],
    rows: Float64Array,
    from: number,
    to: number,
    times: Float64Array,
  ): Sighting | undefined {
    let sighting: Sighting | undefined;
    for (let at = 0; at < views.length; at++) {
      sighting = views[at].observe(rows, from, sighting?.end ?? to, times) ?? sighting;
    }
    sighting = this.#step?.observe(rows, from, sighting?.end ?? to, times) ?? sighting;
    if (!sighting) return undefined;
    for (const view of views) {
      if (view.name === sighting.view) break;
      view.countOnly(sighting.end - 1 - from);
    }
    return sighting;
  }

  #learn(values: Float64Array, offset: number): void {
    const scales = this.#warmUp!.add(values, offset);
    if (!scales) return;
    for (const view of [this.#level, this.#vibration, this.#spectrum]) view?.learn(scales);
    this.#learning = false;
    this.#learntOnce = true;
  }
}
