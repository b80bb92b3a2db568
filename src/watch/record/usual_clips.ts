import type { ConditionMonitor } from "../../condition/monitor.ts";
import { levelsOfClip } from "../../history/clip_levels.ts";
import type { Clip } from "../../history/types.ts";

/** Each replacement is a write, so it takes a clip that is clearly more typical. In natural logarithms of a level. */
const CLEARLY = 0.1;
/** The price of a clip that is half as long. */
const PER_HALVING = 0.15;
/** After learning, a mode without a clip takes none that is farther from it, in case that is a fault on its way. */
const FARTHEST = 0.35;

interface Kept {
  /** Of each quarter, so that a clip with a start or a stop in it is never typical. */
  levels: number[][];
  samples: number;
}

/** Chooses the most typical clip of each mode. Like the modes, they stay as they are once learning ends. */
export class UsualClips {
  readonly #monitor: ConditionMonitor;
  /** By mode. Null for one that an earlier run stored, and undefined until the history has said which those are. */
  #kept: Map<number, Kept | null> | undefined;

  constructor(monitor: ConditionMonitor) {
    this.#monitor = monitor;
  }

  set stored(modes: readonly number[]) {
    this.#kept = new Map(modes.map((id) => [id, null]));
  }

  /** Whether a clip of the present mode could be of use. */
  get isWanted(): boolean {
    const { stay, isLearning, condition } = this.#monitor;
    if (!stay || !this.#kept) return false;
    return isLearning || condition === "normal" && !this.#kept.has(stay.id);
  }

  /** Says whether a clip of the present mode is now its usual one. */
  offer(clip: Clip): boolean {
    const { id } = this.#monitor.stay!;
    const usual = this.#monitor.state().modes.find((mode) => mode.id === id)?.usual;
    if (!usual) return false;
    const wanted = clip.fields.map((field) => usual[field]);
    const fresh = { levels: levelsOfClip(clip, 4), samples: clip.values.length };
    const costOf = ({ levels, samples }: Kept): number => distance(levels, wanted) - PER_HALVING * Math.log2(samples);
    const kept = this.#kept!.get(id);
    if (kept && costOf(fresh) > costOf(kept) - CLEARLY) return false;
    if (!kept && !this.#monitor.isLearning && distance(fresh.levels, wanted) > FARTHEST) return false;
    this.#kept!.set(id, fresh);
    return true;
  }
}

/** Of the part that is farthest out, in its average field. */
function distance(parts: number[][], wanted: number[]): number {
  const apart = (first: number, second: number): number =>
    2 * Math.abs(first - second) / (Math.abs(first) + Math.abs(second)) || 0;
  return Math.max(...parts.map((levels) => levels.reduce((sum, level, at) => sum + apart(level, wanted[at]), 0))) /
    wanted.length;
}
