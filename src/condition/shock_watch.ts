import { decibels, placeOfMost } from "../common/arithmetic.ts";
import type { Gatherer, SignalKind } from "./signal_kind.ts";
import type { Moment } from "./types.ts";

/** Calm glimpses that end a violent spell. */
const CALM_GLIMPSES = 2;
/** A spell of this many glimpses, and half the usual wait, is no longer a shock but how the machine behaves. */
const LASTING_GLIMPSES = 4;
/** The first glimpses of a spell stay out of the fingerprints. */
const BRIEF_GLIMPSES = 2;

/** A stretch of peaks far beyond any that were learnt. */
export interface Spell {
  start: Moment;
  fromIdle: boolean;
  peaks: number[];
  /** The field that went farthest past its limit, and by how many dB. */
  field: number;
  size: number;
  /** Whether it went on, and a fingerprint of it if so, or else of the calm after it. */
  lasted: boolean;
  fingerprint: number[];
}

export function largerOf(first: readonly number[], second: readonly number[]): number[] {
  return second.map((value, at) => Math.max(value, first[at] ?? 0));
}

/** Notices violent spells, and tells those that pass from those that last. */
export class ShockWatch<Glimpse> {
  readonly #kind: SignalKind<Glimpse>;
  #spell: { start: Moment; fromIdle: boolean; peaks: number[]; glimpses: Glimpse[]; samples: number } | undefined;
  #count = 0;
  #calm: Glimpse[] = [];

  constructor(kind: SignalKind<Glimpse>) {
    this.#kind = kind;
  }

  get isInSpell(): boolean {
    return this.#spell !== undefined;
  }

  /** Whether the latest glimpse may be a mere shock, which says nothing of how the machine runs. */
  get isInShock(): boolean {
    return this.isInSpell && this.#calm.length === 0 && this.#count <= BRIEF_GLIMPSES;
  }

  /** Gives a spell when it has ended, or has lasted. `known` are the peaks that are no news. */
  observe(glimpse: Glimpse, known: readonly number[], start: Moment, isIdle: boolean): Spell | undefined {
    const kind = this.#kind;
    const limits = kind.shockLimits(known);
    const peaks = kind.peaksOf(glimpse);
    // Once begun, it goes on while it is anywhere near the limit.
    if (peaks.some((peak, at) => peak > limits[at] / (this.#spell ? 2 : 1))) {
      if (!this.#spell) this.#count = 0;
      const spell = this.#spell ??= { start, fromIdle: isIdle, peaks, glimpses: [], samples: 0 };
      spell.peaks = largerOf(spell.peaks, peaks);
      spell.glimpses = [...spell.glimpses, glimpse].slice(1 - LASTING_GLIMPSES);
      spell.samples += kind.samplesOf(glimpse);
      this.#calm = [];
      const hasLasted = ++this.#count >= LASTING_GLIMPSES && spell.samples >= kind.samplesIn(kind.settleSeconds / 2);
      return hasLasted ? this.#end(limits, true, spell.glimpses) : undefined;
    }
    if (!this.#spell || this.#calm.push(glimpse) < CALM_GLIMPSES) return undefined;
    return this.#end(limits, false, this.#calm);
  }

  /** Gives up the present spell, which something else now accounts for, and gives its peaks. */
  abandon(): number[] {
    const peaks = this.#spell?.peaks ?? [];
    this.#spell = undefined;
    this.#calm = [];
    return peaks;
  }

  #end(limits: number[], lasted: boolean, glimpses: Glimpse[]): Spell {
    const { start, fromIdle } = this.#spell!;
    const peaks = this.abandon();
    const ratios = peaks.map((peak, at) => peak / Math.max(limits[at], 1e-30));
    const field = placeOfMost(ratios);
    const fingerprint = fingerprintOfAll(this.#kind.gatherer(false), glimpses);
    return { start, fromIdle, peaks, field, size: decibels(ratios[field] ** 2), lasted, fingerprint };
  }
}

function fingerprintOfAll<Glimpse>(gatherer: Gatherer<Glimpse>, glimpses: Glimpse[]): number[] {
  return glimpses.map((glimpse) => gatherer.add(glimpse, 0)).findLast(Boolean) ?? gatherer.flush()!;
}
