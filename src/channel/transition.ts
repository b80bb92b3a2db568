import type { StateReader, StateWriter } from "../detector/saved_state.ts";
import type { Sides } from "./past_levels.ts";
import { changedMost, distancesOf } from "./summary.ts";
import type { FieldLevels } from "./types.ts";
import { newerHalf, unrestOf } from "./unrest.ts";
import type { Sighting, Stored } from "./view.ts";

/**
 * A sighting goes on from the one before if the signal had been moving by this share of the change, or by the second
 * share for each sample between the two if that is more. A steady slope gives 0.29.
 */
const [LEAST_UNREST, UNREST_PER_SAMPLE] = [0.1, 1 / 25_000];
/** Samples between two sightings. Within the first, unrest after a change counts too. Past the second, none does. */
const [SOON, LONG_AFTER] = [2500, 12_000];
/** A transition's second alarm says where it is heading, once the vibration has moved by this much. */
const TELLING_DECIBELS = 12;
/** A change in vibration of this much, that undoes the last one of this much, is a new event. */
const TURNING_DECIBELS = 6;
/** A change that reaches no farther than this many times the transition's swings of level is one more of them. */
const SWINGS = 1.5;
/** A step of this many standard deviations is always told. */
const SURE_STEP = 14;
/** A change of pitch is weighed against the levels' unrest as if it were one of 6 dB. */
const PITCH_DISTANCE = 0.1;

/**
 * Tells a new event from more of the last. A run-down takes many times as long as a test does, so the views see it again
 * and again. What sets a separate change apart is that the signal had come to rest before it.
 */
export class Transition implements Stored {
  /** Of the latest sighting. */
  #sample = 0;
  #age = 0;
  /** 1 for louder, −1 for quieter or 0: the latest large change, and what the second alarm said. */
  #lastWay = 0;
  #heading = 0;
  /** For each field: its mean and RMS after the latest sighting, its RMS as last told, and its largest swing since. */
  readonly #mean: Float64Array;
  readonly #rms: Float64Array;
  readonly #toldRms: Float64Array;
  readonly #swing: Float64Array;

  constructor(dimension: number) {
    [this.#mean, this.#rms, this.#toldRms, this.#swing] = [0, 1, 2, 3].map(() => new Float64Array(dimension));
  }

  /** Takes a sighting at a sample, and gives the sides to tell of, if it is worth an alarm. */
  admit(sighting: Sighting, sides: Sides, sample: number): Sides | undefined {
    const isNew = this.#sample === 0 || !this.#goesOn(sighting, sides, sample - sighting.age - this.#sample);
    [this.#sample, this.#age] = [sample, sighting.age];
    if (Math.abs(movementOf(sides)) >= TURNING_DECIBELS) this.#lastWay = Math.sign(movementOf(sides));
    else if (isNew) this.#lastWay = 0;
    this.#mean.set(sides.after.map(({ mean }) => mean));
    this.#rms.set(sides.after.map(({ rms }) => rms));
    if (!isNew) return this.#follow(sides);
    this.#heading = 0;
    this.#toldRms.set(this.#rms);
    this.#swing.fill(0);
    return sides;
  }

  save(state: StateWriter): void {
    state.write(this.#sample, this.#age, this.#lastWay, this.#heading, ...this.#columns());
  }

  restore(state: StateReader): void {
    [this.#sample, this.#age] = [state.count(), state.count()];
    [this.#lastWay, this.#heading] = [state.number(), state.number()];
    for (const column of this.#columns()) state.fill(column);
  }

  #columns(): Float64Array[] {
    return [this.#mean, this.#rms, this.#toldRms, this.#swing];
  }

  #goesOn(sighting: Sighting, sides: Sides, gap: number): boolean {
    if (gap > LONG_AFTER) return false;
    const field = changedMost(sighting, sides);
    const { level, vibration } = distancesOf(sighting, sides)[field];
    if (sighting.step && shiftOf(sides, field) > SURE_STEP * sides.before[field].rms) return false;
    const size = Math.max(shiftOf(sides, field), 2 * sides.after[field].rms);
    if (gap < SOON && size < SWINGS * this.#swing[field]) return true;
    if (sighting.step || movementOf(sides) * this.#lastWay <= -TURNING_DECIBELS) return false;
    const last = { count: this.#age, fields: [...this.#mean].map((mean, at) => ({ mean, rms: this.#rms[at] })) };
    const earlier = [...sides.earlier!, last];
    // A run-down's tail is so slow that it looks like rest, except from afar.
    const isOnward = vibration > level && movementOf(sides) * this.#heading > 0;
    if (isOnward && unrestOf(earlier) > LEAST_UNREST ** 2 * vibration) return true;
    const unrest = Math.max(unrestOf(newerHalf(earlier)), gap < SOON ? unrestOf(sides.later!) : 0);
    const share = sighting.pitch
      ? Math.max(Math.sqrt(unrest / PITCH_DISTANCE), sighting.pitch.unrest)
      : Math.sqrt(unrest / (level + vibration));
    return share > Math.max(LEAST_UNREST, gap * UNREST_PER_SAMPLE);
  }

  /** Tells of the vibration since the last alarm, if it has gone far in a direction that has not been told. */
  #follow(sides: Sides): Sides | undefined {
    this.#swing.forEach((swing, field) => this.#swing[field] = Math.max(swing, shiftOf(sides, field)));
    const decibels = decibelsBetween([...this.#toldRms], sides.after);
    const before = sides.before.map(({ mean }, field) => ({ mean, rms: this.#toldRms[field] }));
    const isOnward = decibels * this.#heading > 0;
    const isTelling = !isOnward && Math.abs(decibels) >= TELLING_DECIBELS;
    if (isTelling) this.#heading = Math.sign(decibels);
    if (isTelling || isOnward) this.#toldRms.set(this.#rms);
    return isTelling ? { ...sides, before, ofVibration: true } : undefined;
  }
}

/** The mean over the fields that vary on both sides. */
function decibelsBetween(rmsBefore: number[], after: FieldLevels[]): number {
  const moves = after.map(({ rms }, field) => 20 * Math.log10(rms / rmsBefore[field])).filter(Number.isFinite);
  return moves.reduce((sum, move) => sum + move / moves.length, 0);
}

function movementOf({ before, after }: Sides): number {
  return decibelsBetween(before.map(({ rms }) => rms), after);
}

function shiftOf({ before, after }: Sides, field: number): number {
  return Math.abs(after[field].mean - before[field].mean);
}
