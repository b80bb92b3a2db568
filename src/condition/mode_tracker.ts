import { moveTowards } from "../common/arithmetic.ts";
import { ModeFinder } from "./mode_finder.ts";
import { isIdle, type Mode, ModeList } from "./mode_list.ts";
import type { SignalKind } from "./signal_kind.ts";
import { Stay } from "./stay.ts";
import type { Moment } from "./types.ts";

/** Another mode must be this much nearer than the present one, so that nothing flickers on the border. */
const CLEARLY_NEARER = 0.75;
const GLIMPSES_BETWEEN_TIDYING = 16;
/** A machine that stays in a mode for longer than this runs there, however its level moves. */
const LONGEST_PASSAGE_SECONDS = 120;

/** What a glimpse did: it belongs to the present mode, may be the start of another, or completed a switch. */
export type Verdict = "stays" | "strays" | "switched";

/** Follows which mode a machine is in, glimpse by glimpse, and finds the modes while it learns. */
export class ModeTracker {
  stored = {
    current: null as number | null,
    since: null as Moment | null,
    /** The most samples that the machine took, while learning, to get from one mode to another. */
    longestPassage: 0,
  };
  readonly modes: ModeList;
  /** Told when a mode is merged into another. */
  onMerged = (_gone: Mode, _heir: Mode): void => {};
  readonly #kind: SignalKind<unknown>;
  readonly #finder: ModeFinder;
  #strays: { start: Moment; count: number; towards: Mode } | undefined;
  #glimpses = 0;
  /** Filled only while it learns. */
  #stay = new Stay();
  /** The mode in which a glimpse last lay. */
  #latestMode: Mode | undefined;
  #hushedGlimpses = 0;

  constructor(kind: SignalKind<unknown>, longestDwell: number) {
    this.#kind = kind;
    this.modes = new ModeList(kind);
    this.#finder = new ModeFinder(kind, longestDwell);
  }

  get current(): Mode | undefined {
    return this.modes.byId(this.stored.current);
  }

  /** Whether a machine that was never seen at rest seems to have stopped, so that none of its modes fits. */
  get hasStopped(): boolean {
    return this.#hushedGlimpses >= this.#kind.glimpsesToSwitch && !this.modes.all.some(isIdle);
  }

  /** Takes a glimpse that began at `start`. The first of a burst may be all there is, so it is enough for a switch. */
  observe(point: number[], samples: number, start: Moment, isLearning: boolean, followsPause: boolean): Verdict {
    if (isLearning && this.#learn(point, samples, start)) return "switched";
    const { current } = this;
    const nearest = this.modes.nearest(point);
    if (!nearest) return "strays";
    this.#hushedGlimpses = !isLearning && this.#kind.hush(point, nearest.point) >= 1 ? this.#hushedGlimpses + 1 : 0;
    const distanceTo = (mode: Mode): number => this.#kind.modeDistance(mode.point, point);
    if (current && (nearest === current || distanceTo(nearest) > CLEARLY_NEARER * distanceTo(current))) {
      this.#strays = undefined;
      return isLearning && this.#finder.start ? "strays" : "stays";
    }
    this.#strays = { start: this.#strays?.start ?? start, count: (this.#strays?.count ?? 0) + 1, towards: nearest };
    const isSure = followsPause || this.#strays.count >= this.#kind.glimpsesToSwitch;
    return isSure && this.completeSwitch() ? "switched" : "strays";
  }

  /** Takes the switch that the latest glimpses point to, if there is one, without waiting for more. */
  completeSwitch(): boolean {
    if (!this.#strays) return false;
    this.enter(this.#strays.towards, this.#strays.start);
    return true;
  }

  enter(mode: Mode, since: Moment): void {
    this.#endStay();
    this.stored.current = mode.id;
    this.stored.since = since;
    this.#strays = undefined;
  }

  /** Merges what has come together, and names what is left. */
  tidy(): void {
    for (let pair; (pair = this.modes.mergeClosest());) {
      const [gone, heir] = pair;
      if (this.stored.current === gone.id) this.stored.current = heir.id;
      if (this.#strays?.towards === gone) this.#strays = undefined;
      this.onMerged(gone, heir);
    }
    this.modes.nameAll();
  }

  /** Names the modes for good. */
  finishLearning(): void {
    this.#endStay();
    this.tidy();
  }

  #endStay(): void {
    const { sweeps, glimpses, samples } = this.#stay;
    const { current } = this;
    this.#stay = new Stay();
    if (!current || sweeps === undefined) return;
    current.passing += sweeps && samples < this.#kind.samplesIn(LONGEST_PASSAGE_SECONDS) ? glimpses : -glimpses;
  }

  /** Says whether it found a new mode, and entered it. */
  #learn(point: number[], samples: number, start: Moment): boolean {
    if (++this.#glimpses % GLIMPSES_BETWEEN_TIDYING === 0) this.tidy();
    const finder = this.#finder;
    const nearest = this.modes.nearest(point);
    if (nearest && this.#kind.modeDistance(nearest.point, point) < 1) {
      moveTowards(nearest.point, point, 1 / ++nearest.glimpses);
      if (nearest === this.current) this.#stay.add(this.#kind.loudnessOf(point), samples);
      // One glimpse that straddles a switch is no passage.
      this.stored.longestPassage = Math.max(this.stored.longestPassage, finder.samples - samples);
      const shortRun = nearest === this.#latestMode ? finder.cameBack(nearest.point) : undefined;
      this.#latestMode = nearest;
      finder.reset();
      if (shortRun) {
        this.modes.add(shortRun, 1);
        this.tidy();
      }
      return false;
    }
    const found = finder.add(point, samples, start, !nearest);
    if (!found) return false;
    this.enter(this.#latestMode = this.modes.add(found.point, found.glimpses), finder.start!);
    finder.reset();
    this.tidy();
    return true;
  }
}
