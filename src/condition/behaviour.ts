import { leastBy } from "../common/arithmetic.ts";
import type { BookEntry, IncidentBook } from "./incident_book.ts";
import { Judge } from "./judge.ts";
import { Lanes } from "./lanes.ts";
import { isIdle, type Mode, type ModeList, MOST_MODES } from "./mode_list.ts";
import { ModeTracker } from "./mode_tracker.ts";
import { pooled, type Prototype, prototypeOf, remember } from "./prototypes.ts";
import { ReportedMode } from "./reported_mode.ts";
import { largerOf } from "./shock_watch.ts";
import type { SignalKind } from "./signal_kind.ts";
import { TUNING } from "./tuning.ts";
import type { ModeSettings, Moment } from "./types.ts";

/** The most prototypes that are learnt, and the most with those that are accepted later. */
const [LEARNT_PROTOTYPES, MOST_PROTOTYPES] = [24, 48];
/** An accepted behaviour this near to a mode cannot be told from it. */
const INDISTINCT = 0.25;
/** A sensor that sends only on a change has said all that it will by then. */
const QUIET_SECONDS = 30;

/** What is normal for a machine. It is fixed once learning ends, so it does not follow wear. */
export interface Learnt {
  isLearning: boolean;
  samples: number;
  prototypes: Prototype[];
  /** Each field's largest peak. */
  peaks: number[];
}

export interface Timing {
  start: Moment;
  seconds: number;
  followsPause: boolean;
}

export interface StoredBehaviour {
  learnt: Learnt;
  scales: unknown;
  modes: ModeList["stored"];
  tracker: ModeTracker["stored"];
  reported: ReportedMode["stored"];
}

/** Learns how a machine behaves, follows its mode, and hands what comes after to the judge. */
export class Behaviour<Glimpse> {
  readonly kind: SignalKind<Glimpse>;
  readonly tracker: ModeTracker;
  readonly reported: ReportedMode;
  readonly learnt: Learnt;
  readonly #book: IncidentBook;
  #judge!: Judge<Glimpse>;
  #lanes!: Lanes<Glimpse>;

  constructor(kind: SignalKind<Glimpse>, book: IncidentBook, settings: ModeSettings, stored?: StoredBehaviour) {
    const { holdSeconds = 0, learnSamples = Infinity } = settings;
    this.kind = kind;
    this.#book = book;
    this.learnt = stored?.learnt ?? { isLearning: true, samples: 0, prototypes: [], peaks: [] };
    this.tracker = new ModeTracker(kind, TUNING.settleShare * learnSamples);
    this.reported = new ReportedMode(this.modes, holdSeconds);
    this.tracker.onMerged = (gone, heir) => {
      this.reported.replace(gone, heir);
      this.#lanes.drop(gone.id);
    };
    if (stored) {
      kind.scales = stored.scales;
      this.modes.stored = stored.modes;
      this.tracker.stored = stored.tracker;
      this.reported.stored = stored.reported;
    }
    this.forgetSuspicions();
  }

  get modes(): ModeList {
    return this.tracker.modes;
  }

  /** False while the only mode that is known so far could be idle or running. */
  get areNamesSure(): boolean {
    const [first, second] = this.modes.all;
    return !this.learnt.isLearning || !first || second !== undefined || isIdle(first) ||
      this.kind.isAtWork(first.point);
  }

  /** Whether the mode is not to be told. To call a standby running would have its first run look like a stop. */
  get isModeInDoubt(): boolean {
    return this.tracker.hasStopped || this.kind.tellsEffort === true && !this.areNamesSure;
  }

  get stored(): StoredBehaviour {
    const { learnt, kind, modes, tracker, reported } = this;
    return { learnt, scales: kind.scales, modes: modes.stored, tracker: tracker.stored, reported: reported.stored };
  }

  /** Takes a glimpse, with its start, the seconds since the one before, and whether it follows a pause. */
  observe(glimpse: Glimpse, { start, seconds, followsPause }: Timing, now: Moment): void {
    const { kind, tracker, learnt } = this;
    // What shows on both sides of a pause has lasted, however short the bursts are.
    const samples = kind.samplesOf(glimpse) + (followsPause ? kind.samplesIn(kind.settleSeconds / 2) : 0);
    const before = tracker.current;
    const verdict = tracker.observe(kind.pointOf(glimpse), samples, start, learnt.isLearning, followsPause);
    this.#report(now.seconds);
    if (learnt.isLearning) {
      learnt.samples += samples;
      learnt.peaks = largerOf(learnt.peaks, kind.peaksOf(glimpse));
    }
    const isShock = !learnt.isLearning && this.#judge.watchPeaks(glimpse, before, start, now);
    const timed = isShock ? undefined : { glimpse, start, samples, seconds };
    for (const gathered of this.#lanes.add(timed, verdict, tracker.stored.current)) {
      if (learnt.isLearning) this.#learn(gathered.fingerprint);
      else this.#judge.weigh(gathered, now);
    }
  }

  /** Lets the latest reading stand for the quiet since. */
  standBy(quietSeconds: number, now: Moment): void {
    if (quietSeconds >= QUIET_SECONDS) this.tracker.completeSwitch();
    this.#report(now.seconds + quietSeconds);
  }

  /** Ends the learning, unless there has been nothing to learn from. */
  finishLearning(now: Moment): void {
    this.#lanes.flush().forEach((fingerprint) => this.#learn(fingerprint));
    const [first] = this.learnt.prototypes;
    if (!first) return;
    if (!this.tracker.current) this.tracker.enter(this.modes.add(this.kind.pointOfFingerprint(first.centre), 1), now);
    this.tracker.finishLearning();
    this.#learnWander();
    this.#report(now.seconds);
    this.learnt.isLearning = false;
    this.forgetSuspicions();
  }

  /** Starts over on the evidence, so that what still goes on is found again. */
  forgetSuspicions(): void {
    this.#lanes = new Lanes(this.kind, this.learnt.isLearning);
    this.#judge = new Judge(this.kind, this.learnt, this.tracker, this.#book);
  }

  /** Takes what an incident saw as normal. */
  accept({ evidence }: BookEntry, name: string | undefined, now: Moment): void {
    const { kind, learnt, modes, tracker } = this;
    if (!evidence) return;
    learnt.peaks = largerOf(evidence.peaks, learnt.peaks);
    const commonest = leastBy(evidence.prototypes, ({ count }) => -count);
    for (const prototype of evidence.prototypes) {
      const point = kind.pointOfFingerprint(prototype.centre);
      const isNamed = prototype === commonest && name !== undefined;
      const isDistinct = kind.modeDistance(modes.nearest(point, modes.shown)!.point, point) >=
        (prototype === commonest ? INDISTINCT : 1);
      if ((isNamed || isDistinct) && modes.all.length < MOST_MODES) {
        const mode = modes.add(point, prototype.count);
        modes.nameAccepted(mode);
        if (isNamed) mode.givenName = name;
        if (prototype === commonest && this.#judge.isShowing) tracker.enter(mode, now);
      }
      kind.learn(prototype.centre);
      remember(learnt.prototypes, prototype, MOST_PROTOTYPES, kind.fingerprintDistance.bind(kind));
    }
    this.#report(now.seconds);
  }

  #learn(fingerprint: number[]): void {
    const { kind } = this;
    kind.learn(fingerprint);
    remember(this.learnt.prototypes, prototypeOf(fingerprint), LEARNT_PROTOTYPES, kind.fingerprintDistance.bind(kind));
  }

  /** A mode that showed several faces will also show those in between. */
  #learnWander(): void {
    const { kind, modes, learnt: { prototypes } } = this;
    const byMode = Map.groupBy(prototypes, ({ centre }) => {
      const point = kind.pointOfFingerprint(centre);
      const mode = modes.nearest(point)!;
      return kind.modeDistance(mode.point, point) < 1 && mode;
    });
    for (const [mode, faces] of byMode) if (mode && faces.length > 1) prototypes.push(pooled(faces));
  }

  #report(seconds: number): void {
    const current: Mode | undefined = this.tracker.current;
    if (current) this.reported.follow(this.modes.shownFor(current), this.tracker.stored.since!, seconds);
  }
}
