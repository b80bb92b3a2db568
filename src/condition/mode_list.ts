import { leastBy, moveTowards } from "../common/arithmetic.ts";
import type { SignalKind } from "./signal_kind.ts";

/** The most modes that are learnt, and the most with those that are accepted later. */
export const [MOST_LEARNT, MOST_MODES] = [8, 16];
/** Modes that have come this close are one. */
const SAME = 0.6;
/** An idle mode is at least this much quieter than another, in dB. */
const QUIETER_DB = 3;
const RARE_TIMES = 5;
/** A fault is seldom this many times as far above a run as a run must be above idle. */
const FIRST_RUN_HUSH = 2;

export interface Mode {
  id: number;
  point: number[];
  glimpses: number;
  /** Glimpses in which the machine was only passing through, less those in which it held steady. */
  passing: number;
  /** `idle`, `running`, `running 2` and so on. */
  ownName: string;
  givenName?: string;
}

export function nameOf(mode: Mode): string {
  return mode.givenName ?? mode.ownName;
}

export function isIdle(mode: Mode | undefined): boolean {
  return mode?.ownName === "idle";
}

function isPassage(mode: Mode): boolean {
  return mode.passing > 0 && !isIdle(mode) && mode.givenName === undefined;
}

/** Whether a bound on a name is about this mode. */
export function answersTo({ ownName, givenName }: Mode, name: string): boolean {
  return name === givenName || name === ownName || name === "running" && ownName.startsWith(name);
}

/** A machine's modes, and their names. */
export class ModeList {
  stored = { modes: [] as Mode[], made: 0 };
  readonly #kind: SignalKind<unknown>;

  constructor(kind: SignalKind<unknown>) {
    this.#kind = kind;
  }

  get all(): readonly Mode[] {
    return this.stored.modes;
  }

  /** Those that users are told of. The stages of a run-up or a run-down are left out. */
  get shown(): readonly Mode[] {
    const lasting = this.all.filter((mode) => !isPassage(mode));
    return lasting.every(isIdle) ? this.all : lasting;
  }

  /** A stage of a run-up or a run-down goes by the name of the nearest run. */
  shownFor(mode: Mode): Mode {
    if (!isPassage(mode) || this.shown.includes(mode)) return mode;
    return this.nearest(mode.point, this.shown.filter((other) => !isIdle(other)))!;
  }

  byId(id: number | null): Mode | undefined {
    return this.all.find((mode) => mode.id === id);
  }

  nearest(point: readonly number[], modes = this.all): Mode | undefined {
    return leastBy(modes, (mode) => this.#kind.modeDistance(mode.point, point));
  }

  /** The loudness of the quietest and the loudest of some modes. */
  range(modes = this.all): [number, number] {
    const levels = modes.map(({ point }) => this.#kind.loudnessOf(point));
    return [Math.min(...levels), Math.max(...levels)];
  }

  add(point: readonly number[], glimpses: number): Mode {
    const mode = { id: ++this.stored.made, point: [...point], glimpses, passing: 0, ownName: this.#freeName() };
    this.stored.modes.push(mode);
    return mode;
  }

  /** Merges two modes that have come together, or any two if there are too many. Gives the one gone, and its heir. */
  mergeClosest(): [gone: Mode, heir: Mode] | undefined {
    const { modes } = this.stored;
    const pairs = modes.flatMap((later, at) => modes.slice(0, at).map((earlier) => ({ earlier, later })));
    const distanceOf = ({ earlier, later }: typeof pairs[0]): number =>
      this.#kind.modeDistance(earlier.point, later.point);
    const closest = leastBy(pairs, distanceOf);
    if (!closest || distanceOf(closest) >= SAME && modes.length <= MOST_LEARNT) return undefined;
    const { earlier, later } = closest;
    moveTowards(earlier.point, later.point, later.glimpses / (earlier.glimpses += later.glimpses));
    earlier.passing += later.passing;
    earlier.givenName ??= later.givenName;
    modes.splice(modes.indexOf(later), 1);
    return [later, earlier];
  }

  /** Names the modes by what is known of them now. Runs are numbered as they appeared, but rare ones last. */
  nameAll(): void {
    const kind = this.#kind;
    const quietest = leastBy(this.all, ({ point }) => kind.loudnessOf(point));
    if (!quietest) return;
    const [least, most] = this.range();
    const rests = this.shown.some(({ point }) => kind.hush(quietest.point, point) >= 1) ||
      kind.isAtRest(quietest.point, most - least < QUIETER_DB);
    for (const mode of this.all) mode.ownName = rests && mode === quietest ? "idle" : "";
    const runs = this.all.filter((mode) => !isIdle(mode));
    const isRare = ({ glimpses }: Mode): number => Number(runs.some((other) => other.glimpses > RARE_TIMES * glimpses));
    const rankOf = (mode: Mode): number => isPassage(mode) ? 2 : isRare(mode);
    for (const mode of runs.sort((first, second) => rankOf(first) - rankOf(second))) {
      mode.ownName = this.#freeName(mode);
    }
  }

  /** Where there is no idle mode yet, an accepted one may be it, or may show that all there was so far was idle. */
  nameAccepted(mode: Mode): void {
    const kind = this.#kind;
    const others = this.shown.filter((other) => other !== mode);
    if (others.some((other) => answersTo(other, "idle"))) return;
    const isQuieter = this.range(others)[0] - kind.loudnessOf(mode.point) >= QUIETER_DB;
    const isHushed = others.some(({ point }) => kind.hush(mode.point, point) >= 1);
    if (isQuieter && (isHushed || kind.isAtRest(mode.point, false))) mode.ownName = "idle";
    else if (others.length === 1 && kind.hush(others[0].point, mode.point) >= FIRST_RUN_HUSH) {
      others[0].ownName = "idle";
      mode.ownName = this.#freeName(mode);
    }
  }

  #freeName(owner?: Mode): string {
    for (let number = 1;; number++) {
      const name = number === 1 ? "running" : `running ${number}`;
      if (!this.all.some((mode) => mode !== owner && (mode.ownName === name || mode.givenName === name))) return name;
    }
  }
}
