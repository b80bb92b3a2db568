import { excerpt } from "../common/excerpt.ts";
import { type Block, peakOf } from "../signal/block.ts";
import { HIGHEST_HZ, LEAST_RATE_HZ, LOWEST_HZ, VelocityMeter } from "../signal/velocity.ts";
import type { Behaviour } from "./behaviour.ts";
import { gravityIn, STANDARD_GRAVITY } from "./gravity.ts";
import type { IncidentBook } from "./incident_book.ts";
import { MeasureBound } from "./measure_bound.ts";
import { ModeBound } from "./mode_bound.ts";
import { answersTo, nameOf } from "./mode_list.ts";
import type { SampleClock } from "./sample_clock.ts";
import type { ConditionOptions, Moment } from "./types.ts";
import { rounded } from "./wording.ts";

/** Seconds over which a rate is measured before a velocity rests on it. */
const RATE_SECONDS = 3;
/** Under this rate, the band stops short of a two-pole motor's speed. */
const NARROW_RATE_HZ = 100;
/** Samples by which a sensor's rate should be known. */
const SAMPLES_TO_KNOW = 64;

export type StoredBounds = Record<string, Moment | null>;

/** A channel's bounds, and the measures that they need. */
export class Bounds {
  readonly all: (MeasureBound | ModeBound)[];
  readonly #options: ConditionOptions;
  readonly #clock: SampleClock;
  readonly #onValues: MeasureBound[];
  readonly #onBlocks: MeasureBound[];
  readonly #onVelocity: MeasureBound[];
  readonly #onModes: ModeBound[];
  /** For each field, if a bound needs its velocity. */
  #meters: (VelocityMeter | undefined)[] = [];
  readonly #velocities: number[];
  #samplesAtBreak = 0;

  constructor(options: ConditionOptions, book: IncidentBook, clock: SampleClock) {
    const { bounds = [], fields } = options;
    this.#options = options;
    this.#clock = clock;
    const measures = bounds.filter(({ mode }) => mode === undefined)
      .map((bound) => new MeasureBound(bound, fields, book, clock));
    this.#onValues = measures.filter(({ measure }) => measure === "value");
    this.#onBlocks = measures.filter(({ measure }) => measure === "rms" || measure === "peak");
    this.#onVelocity = measures.filter(({ measure }) => measure === "velocity");
    this.#onModes = bounds.flatMap(({ mode, longerThanSeconds, absentForSeconds }) => [
      longerThanSeconds === undefined ? [] : new ModeBound(mode!, "presence", longerThanSeconds, book),
      absentForSeconds === undefined ? [] : new ModeBound(mode!, "absence", absentForSeconds, book),
    ]).flat();
    this.all = [...measures, ...this.#onModes];
    this.#velocities = fields.map(() => 0);
  }

  get stored(): StoredBounds {
    return Object.fromEntries(this.all.map(({ key, since }) => [key, since]));
  }

  set stored(stored: StoredBounds) {
    for (const bound of this.all) bound.since = stored[bound.key] ?? null;
  }

  get needEachSample(): boolean {
    return this.#onValues.length + this.#onVelocity.length > 0;
  }

  takeSample(values: Float64Array, isWaveform: boolean): void {
    for (const bound of this.#onValues) bound.observe(values, isWaveform);
    if (this.#onVelocity.length > 0) this.#measureVelocity((meter, at, rateHz) => meter.add(values[at], rateHz));
  }

  takeBlock({ fields }: Block): void {
    for (const bound of this.#onBlocks) {
      bound.observe(fields.map((field) => bound.measure === "rms" ? Math.sqrt(field.variance) : peakOf(field)), false);
    }
  }

  takeMode(behaviour: Behaviour<unknown>, now: Moment): void {
    for (const bound of this.#onModes) bound.observe(behaviour, now);
  }

  /** The waveform has broken off. */
  interrupt(): void {
    if (this.#onVelocity.length > 0) this.#measureVelocity((meter, _, rateHz) => meter.interrupt(rateHz));
    if (this.#clock.samples === this.#samplesAtBreak) return;
    this.#samplesAtBreak = this.#clock.samples;
    for (const bound of [...this.#onBlocks, ...this.#onVelocity]) bound.breaksUnmeasured++;
  }

  /** `holds` is whether the latest value may be taken to go on meanwhile. */
  standBy(quietSeconds: number, holds: boolean): void {
    for (const bound of this.#onValues) bound.standBy(quietSeconds, holds);
  }

  /** A sentence for each bound that cannot work as things are. */
  warnings(behaviour: Behaviour<unknown> | undefined, isWaveform: boolean | undefined): string[] {
    if (this.all.length === 0) return [];
    const warnings = new Set<string>();
    if (isWaveform === false && this.#onBlocks.length > 0) {
      const advice = 'For a ready-made RMS or peak, use the measure "value"';
      warnings.add(`The samples are readings, so a bound on "rms" or "peak" is on the spread of 32 of them. ${advice}`);
    }
    if (this.#onVelocity.length > 0 && this.#clock.samples >= SAMPLES_TO_KNOW) warnings.add(this.#velocityWarning());
    for (const { measure } of [...this.#onBlocks, ...this.#onVelocity].filter((bound) => bound.breaksUnmeasured > 2)) {
      warnings.add(`The bursts are too short to measure, so the bound on "${measure}" is not checked`);
    }
    if (this.#onModes.length > 0 && behaviour?.areNamesSure === false) {
      warnings.add("A bound on a mode waits until the machine starts or stops, which shows what its one mode is");
    }
    const modes = behaviour?.learnt.isLearning === false ? behaviour.modes.shown : undefined;
    for (const { mode: name } of modes ? this.#onModes : []) {
      const known = modes!.map((mode) => excerpt(nameOf(mode))).join(", ");
      if (!modes!.some((mode) => answersTo(mode, name))) {
        warnings.add(`A bound is on the mode ${excerpt(name)}, but the modes are ${known}`);
      } else if (modes!.every((mode) => answersTo(mode, name))) {
        warnings.add(`A bound is on the mode ${excerpt(name)}, but no other was learnt, so it is never left`);
      }
    }
    return [...warnings].filter(Boolean);
  }

  #velocityWarning(): string {
    const rateHz = this.#clock.rateAfter(RATE_SECONDS);
    if (rateHz === undefined) return 'The velocity bound is not checked until the rate is known. Set "rateHz"';
    if (rateHz < LEAST_RATE_HZ) {
      return `The velocity bound is not checked: it needs ${LEAST_RATE_HZ} samples a second, not ${rounded(rateHz, 2)}`;
    }
    if (Math.round(rateHz) < NARROW_RATE_HZ) {
      return `The velocity covers only ${LOWEST_HZ} to ${rounded(rateHz / 2, 2)} Hz at this rate`;
    }
    const { rateHz: givenHz, ownTimes } = this.#options;
    if (givenHz || ownTimes) return "";
    const band = `up to ${rounded(Math.min(rateHz / 2, HIGHEST_HZ), 1)} Hz or so`;
    return `The velocity, ${band}, rests on the rate at which samples arrive. It is wrong for bursts: set "rateHz"`;
  }

  #measureVelocity(step: (meter: VelocityMeter, at: number, rateHz: number) => number | undefined): void {
    const rateHz = this.#clock.rateAfter(RATE_SECONDS) ?? 0;
    if (rateHz < LEAST_RATE_HZ) return;
    const builtFor = this.#meters.find(Boolean)?.rateHz ?? Infinity;
    if (Math.abs(rateHz / builtFor - 1) > 0.2) {
      const isNeeded = (at: number): boolean => this.#onVelocity.some(({ places }) => places.includes(at));
      this.#meters = this.#velocities.map((_, at) => isNeeded(at) ? new VelocityMeter(rateHz) : undefined);
    }
    let isFresh = false;
    for (let at = 0; at < this.#meters.length; at++) {
      const velocity = this.#meters[at] && step(this.#meters[at]!, at, rateHz);
      if (velocity === undefined) continue;
      this.#velocities[at] = 1000 * STANDARD_GRAVITY * velocity / gravityIn(this.#options.unit!);
      isFresh = true;
    }
    if (isFresh) this.#onVelocity.forEach((bound) => bound.observe(this.#velocities, false));
  }
}
