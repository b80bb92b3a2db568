import { leastBy } from "../common/arithmetic.ts";
import type { Learnt } from "./behaviour.ts";
import type { BookEntry, Evidence, IncidentBook } from "./incident_book.ts";
import type { Gathered } from "./lanes.ts";
import { isIdle, type Mode, nameOf } from "./mode_list.ts";
import type { ModeTracker } from "./mode_tracker.ts";
import { prototypeOf, remember } from "./prototypes.ts";
import { largerOf, ShockWatch, type Spell } from "./shock_watch.ts";
import type { Deviation, SignalKind, Usual } from "./signal_kind.ts";
import { Suspicion } from "./suspicion.ts";
import { TUNING } from "./tuning.ts";
import type { Moment } from "./types.ts";

/** At rest, what stays this many dB under the quietest run is the neighbours' doing. */
const FAINT_DB = 10;
/** A start may jolt this many dB harder than a shock at any other time. */
const INRUSH_DB = 10;
const LONGEST_WAIT_SECONDS = 600;
/** Unfamiliar behaviour that begins this soon after a shock has the same cause. */
const AFTERMATH_SECONDS = 60;
const EVIDENCE_PROTOTYPES = 4;
/** An incident ends by itself after a week without it, if the machine ran normally for this long in that week. */
const [CLEAR_SECONDS, PROOF_SECONDS] = [7 * 86_400, 600];

/** Holds a machine to what was learnt, and opens and ends its `unfamiliar` and `shock` incidents. */
export class Judge<Glimpse> {
  /** Whether the latest fingerprint was unfamiliar. */
  isShowing = false;
  readonly #kind: SignalKind<Glimpse>;
  readonly #learnt: Learnt;
  readonly #tracker: ModeTracker;
  readonly #book: IncidentBook;
  readonly #shocks: ShockWatch<Glimpse>;

  constructor(kind: SignalKind<Glimpse>, learnt: Learnt, tracker: ModeTracker, book: IncidentBook) {
    this.#kind = kind;
    this.#learnt = learnt;
    this.#tracker = tracker;
    this.#book = book;
    this.#shocks = new ShockWatch(kind);
  }

  /** Takes every glimpse, with the mode before it. Says whether it may be a mere shock. */
  watchPeaks(glimpse: Glimpse, before: Mode | undefined, start: Moment, now: Moment): boolean {
    // A machine that is known to be rough is not shocked by its own roughness.
    const rough = this.#book.find("unfamiliar")?.evidence;
    const spell = this.#shocks.observe(
      glimpse,
      largerOf(rough?.peaks ?? [], this.#learnt.peaks),
      start,
      isIdle(before),
    );
    if (spell) this.#judgeSpell(spell, now);
    else if (rough && this.isShowing && !this.#shocks.isInSpell) {
      rough.peaks = largerOf(rough.peaks, this.#kind.peaksOf(glimpse));
    }
    return this.#shocks.isInShock;
  }

  weigh({ fingerprint, lane, start, samples, seconds }: Gathered, now: Moment): void {
    const kind = this.#kind;
    const { modes, current } = this.#tracker;
    const loudness = kind.loudnessOf(kind.pointOfFingerprint(fingerprint));
    const runs = modes.all.filter((mode) => !isIdle(mode));
    const faint = isIdle(current) && runs.length > 0 && loudness < modes.range(runs)[0] - FAINT_DB;
    const deviation = kind.judge(fingerprint, this.#learnt.prototypes, faint);
    this.isShowing = deviation.score >= 1;
    if (!this.isShowing) {
      lane.suspicion = undefined;
      return this.#countAsNormal(seconds, runs.length === 0, now);
    }
    const ceiling = modes.range()[1] + 1;
    const oddity = { ...deviation, fingerprint, loudness: Math.min(loudness, ceiling), samples };
    const suspicion = lane.suspicion ??= new Suspicion(start);
    const sure = suspicion.add(oddity, this.#patience(loudness > ceiling));
    if (sure) this.#reportUnfamiliar(sure.fingerprint, sure, this.#shocks.abandon(), suspicion.start, now);
  }

  /** In samples. */
  #patience(isLouder: boolean): number {
    const kind = this.#kind;
    const usual = kind.samplesIn(kind.settleSeconds * (isLouder ? 1 : 2));
    const passage = Math.min(2 * this.#tracker.stored.longestPassage, kind.samplesIn(LONGEST_WAIT_SECONDS));
    return Math.max(Math.min(usual, TUNING.settleShare * this.#learnt.samples), passage);
  }

  #judgeSpell({ start, fromIdle, peaks, field, size, lasted, fingerprint }: Spell, now: Moment): void {
    const kind = this.#kind;
    const { prototypes, peaks: learntPeaks } = this.#learnt;
    const deviation = kind.judge(fingerprint, prototypes, !lasted);
    // A sensor that is knocked askew, or a bang that leaves a machine changed, is one incident.
    const isChanged = deviation.score >= 1 && (lasted || !this.#book.find("unfamiliar"));
    if (isChanged) return this.#reportUnfamiliar(fingerprint, deviation, peaks, start, now);
    const isStart = fromIdle && !isIdle(this.#tracker.modes.nearest(kind.pointOfFingerprint(fingerprint)));
    if (isStart && size < INRUSH_DB) return;
    const describe = (): ReturnType<typeof kind.describeShock> => kind.describeShock(field, peaks[field], learntPeaks);
    this.#note(this.#book.report("shock", "shock", { peak: size }, describe, start, now), peaks, now);
  }

  #reportUnfamiliar(
    fingerprint: number[],
    { size, facet }: Deviation,
    peaks: number[],
    start: Moment,
    now: Moment,
  ): void {
    const kind = this.#kind;
    const open = this.#book.find("unfamiliar");
    // A machine that is stopped for its repair has not got worse.
    if (open && facet === "quieter" && !(facet in open.sizes)) return;
    const shock = this.#book.find("shock");
    if (!open && shock && start.seconds - shock.evidence!.seenAt < AFTERMATH_SECONDS) shock.key = "unfamiliar";
    const describe = (): ReturnType<typeof kind.describe> => kind.describe(fingerprint, this.#usualFor(fingerprint));
    const evidence = this.#note(
      this.#book.report("unfamiliar", "unfamiliar", { [facet]: size }, describe, start, now),
      peaks,
      now,
    );
    remember(evidence.prototypes, prototypeOf(fingerprint), EVIDENCE_PROTOTYPES, kind.fingerprintDistance.bind(kind));
    this.isShowing = true;
  }

  #note(entry: BookEntry, peaks: number[], now: Moment): Evidence {
    const { current } = this.#tracker;
    return entry.evidence = {
      prototypes: entry.evidence?.prototypes ?? [],
      peaks: largerOf(peaks, entry.evidence?.peaks ?? this.#learnt.peaks),
      modeId: isIdle(current) ? entry.evidence?.modeId ?? null : current!.id,
      seenAt: now.seconds,
      normalSeconds: 0,
    };
  }

  /** A machine that is merely off proves nothing, unless it has never been seen to run. */
  #countAsNormal(seconds: number, neverRuns: boolean, now: Moment): void {
    const { current } = this.#tracker;
    if (isIdle(current) && !neverRuns) return;
    for (const entry of this.#book.entries) {
      const { evidence } = entry;
      if (!evidence || (evidence.modeId ?? current!.id) !== current!.id) continue;
      evidence.normalSeconds += seconds;
      if (evidence.normalSeconds >= PROOF_SECONDS && now.seconds - evidence.seenAt >= CLEAR_SECONDS) {
        this.#book.close(entry, "ended", now);
      }
    }
  }

  #usualFor(fingerprint: number[]): Usual {
    const kind = this.#kind;
    const { modes } = this.#tracker;
    const { prototypes } = this.#learnt;
    const point = kind.pointOfFingerprint(fingerprint);
    const mode = leastBy(modes.shown, (mode) => kind.kinship(mode.point, point));
    const prototype = leastBy(prototypes, ({ centre, count }) => {
      const distance = kind.modeDistance(kind.pointOfFingerprint(centre), mode.point);
      return distance < 1 ? -count : distance;
    });
    return { name: nameOf(mode), point: mode.point, prototype, prototypes };
  }
}
