import { StateReader, StateWriter } from "../detector/saved_state.ts";
import { checkAbove, checkRows, copySample, demand } from "../detector/validation.ts";
import { LastDigits } from "./last_digits.ts";
import { PastLevels, type Sides } from "./past_levels.ts";
import { MAX_FIELDS, resolveSettings } from "./settings.ts";
import { changedMost, summarise } from "./summary.ts";
import { Transition } from "./transition.ts";
import type { ChangeAlarm, ChannelOptions, Pitch, SmallChange, ViewName, ViewReading } from "./types.ts";
import type { Sighting, Stored } from "./view.ts";
import { Views } from "./views.ts";

/** Version 2 is version 1, followed by sections. */
const SNAPSHOT_VERSION = 2;
/** Larger readings count as this, so that no sum of squares overflows. */
const LARGEST = 1e100;

/**
 * One sensor: it learns the scale of each field, watches their level, vibration and pitch, and explains each change.
 *
 * ```ts
 * import { match } from "node:assert/strict";
 *
 * using channel = new Channel({ name: "pump", fields: ["x"] });
 * const alarms = Array.from({ length: 4000 }, (_, i) => channel.update([Math.sin(i) * (i < 2000 ? 1 : 4)]));
 * match(alarms.find(Boolean)!.summary, /^Vibration rose 12\.\d dB on x$/);
 * ```
 */
export class Channel implements Disposable {
  /** The name that its alarms carry. */
  readonly name: string;
  /** A name for each value of a sample. */
  readonly fields: readonly string[];
  #views: Views | undefined;
  readonly #pastLevels: PastLevels;
  readonly #digits: LastDigits;
  readonly #transition: Transition;
  readonly #minChange: Record<ViewName, number>;
  readonly #rateHz: ChannelOptions["rateHz"];
  readonly #sample: Float64Array;
  readonly #time = new Float64Array(1);
  #samples = 0;
  #sighting: Sighting | undefined;

  /** Allocates all the memory that the channel will use. Throws `RangeError` for a bad option. */
  constructor({ name, fields, detector, reference = new Float64Array(), rateHz }: ChannelOptions) {
    demand(fields.length >= 1 && fields.length <= MAX_FIELDS, "fields", `1 to ${MAX_FIELDS} names`, fields.length);
    demand(new Set(fields).size === fields.length, "fields", "different names", fields);
    checkRows(reference, fields.length);
    if (typeof rateHz !== "function" && rateHz !== undefined) checkAbove("rateHz", rateHz, 0);
    const settings = resolveSettings(detector);
    this.name = name;
    this.fields = [...fields];
    this.#views = new Views(fields.length, settings);
    this.#digits = new LastDigits(fields.length);
    this.#transition = new Transition(fields.length);
    this.#minChange = settings.minChange;
    this.#rateHz = rateHz;
    this.#pastLevels = new PastLevels(fields.length);
    this.#sample = new Float64Array(fields.length);
    const rows = reference.map((value) => Math.max(-LARGEST, Math.min(value, LARGEST)));
    const times = new Float64Array(rows.length / fields.length).fill(NaN);
    this.#views.addReference(rows, times);
    this.#pastLevels.add(rows, 0, times.length, times);
    this.#digits.add(rows, 0, times.length);
  }

  /** Makes a channel that carries on from a `snapshot`. Give it the options of the one that took the snapshot. */
  static restore(options: ChannelOptions, snapshot: Float64Array): Channel {
    const channel = new Channel({ ...options, reference: undefined });
    const state = new StateReader(snapshot);
    const version = state.version(SNAPSHOT_VERSION);
    channel.#samples = state.count();
    channel.#live().restore(state);
    channel.#pastLevels.restore(state);
    for (const part of version > 1 ? channel.#sections() : []) state.section(part?.restore.bind(part));
    state.finish();
    return channel;
  }

  /** How many samples it has accepted, warm-up included. */
  get samples(): number {
    return this.#samples;
  }

  /** How much of the warm-up is done, from 0 to 1. One runs at the start, and again after each alarm. */
  get warmUp(): number {
    return this.#live().progress;
  }

  /** The views that have enough of a baseline to find a change that began now. Empty while none has. */
  get watching(): ViewName[] {
    return this.#live().watching;
  }

  /** The largest change since the last alarm that passed the threshold but not `minChange`. */
  get smallChange(): SmallChange | undefined {
    return this.#live().smallChange(this.#samples);
  }

  /**
   * Takes one sample, with its time in milliseconds since 1970 if that is known. One of the wrong length, or not
   * finite, throws `RangeError` and changes nothing.
   */
  update(sample: ArrayLike<number>, time: number = NaN): ChangeAlarm | undefined {
    copySample(sample, this.#sample, LARGEST);
    this.#time[0] = time;
    this.scan(this.#sample, 0, 1, this.#time);
    return this.conclude(time);
  }

  /**
   * The first half of `update`, for rows that are finite and within ±1e100. It takes them from one up to another, stops
   * at any sign of a change, and gives the next row.
   *
   * @internal
   */
  scan(rows: Float64Array, from: number, to: number, times: Float64Array): number {
    this.#sighting = this.#live().observe(rows, from, to, times);
    const end = this.#sighting?.end ?? to;
    this.#samples += end - from;
    this.#pastLevels.add(rows, from, end, times);
    this.#digits.add(rows, from, end);
    return end;
  }

  /**
   * The second half, which must follow each `scan`, with the time of the last row taken.
   *
   * @internal
   */
  conclude(time: number): ChangeAlarm | undefined {
    const sighting = this.#sighting;
    if (!sighting) return undefined;
    this.#sighting = undefined;
    const news = this.#newsIn(sighting, time);
    const alarm = news && this.#explain(sighting, news, time);
    this.#live().restart(sighting);
    this.#pastLevels.clear();
    return alarm;
  }

  /** Where each view stands now. It costs about as much as 20 samples. */
  readings(): ViewReading[] {
    return this.#live().readings();
  }

  /** All that the channel has learnt, with a version, for `Channel.restore`. */
  snapshot(): Float64Array {
    const state = new StateWriter();
    state.write(SNAPSHOT_VERSION, this.#samples);
    this.#live().save(state);
    this.#pastLevels.save(state);
    for (const part of this.#sections()) state.section((section) => part?.save(section));
    return state.finish();
  }

  /** Returns the channel's memory now, instead of at garbage collection. */
  [Symbol.dispose](): void {
    this.#views?.free();
    this.#views = undefined;
  }

  #sections(): (Stored | undefined)[] {
    return [...this.#live().optional, this.#digits, this.#transition];
  }

  /** The sides to tell of. A flickering digit is no news, and nor is more of a change that has had its alarm. */
  #newsIn(sighting: Sighting, time: number): Sides | undefined {
    const sides = sighting.step?.sides ?? this.#pastLevels.sides(sighting.age, time);
    if (this.#minChange[sighting.view] === 0) return sides;
    const news = this.#digits.explain(sighting, sides)
      ? undefined
      : this.#transition.admit(sighting, sides, this.#samples);
    if (news) this.#digits.noteAlarm();
    return news;
  }

  #pitchOf({ pitch, age }: Sighting, milliseconds: number): Pitch | undefined {
    if (!pitch) return undefined;
    const given = this.#rateHz ?? 1000 * age / milliseconds;
    const rateHz = typeof given === "function" ? given() : given;
    return rateHz && Number.isFinite(rateHz)
      ? { before: pitch.from * rateHz, after: pitch.to * rateHz, unit: "Hz" }
      : { before: pitch.from, after: pitch.to, unit: "cycles a sample" };
  }

  #explain(sighting: Sighting, sides: Sides, time: number): ChangeAlarm {
    const { view, change, age } = sighting;
    const pitch = sides.ofVibration ? undefined : this.#pitchOf(sighting, time - sides.time);
    const field = this.fields[changedMost(sighting, sides)];
    return {
      event: "change",
      channel: this.name,
      view,
      field,
      summary: summarise(sighting, sides, field, pitch),
      detectedAt: isoTime(time),
      changedAt: isoTime(sides.time),
      sample: this.#samples,
      changeSample: this.#samples - age,
      statistic: change.statistic,
      threshold: change.threshold,
      mmd: change.mmd,
      fields: Object.fromEntries(
        this.fields.map((name, at) => [name, { before: sides.before[at], after: sides.after[at] }]),
      ),
      ...pitch && { pitch },
    };
  }

  #live(): Views {
    if (!this.#views) throw new TypeError(`Cannot use channel ${this.name}: it has been disposed`);
    return this.#views;
  }
}

function isoTime(milliseconds: number): string | null {
  return new Date(Math.round(milliseconds)).toJSON() as string | null;
}
