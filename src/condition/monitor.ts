import { formatDuration } from "../common/format.ts";
import { copySample } from "../detector/validation.ts";
import { type Block, BlockMeter } from "../signal/block.ts";
import { Behaviour, type StoredBehaviour } from "./behaviour.ts";
import { Bounds, type StoredBounds } from "./bounds.ts";
import { checkCommand, CommandError } from "./command_rules.ts";
import { carryOut } from "./commands.ts";
import { IncidentBook, isOfModes, type StoredBook } from "./incident_book.ts";
import { LearningTime } from "./learning_time.ts";
import { isIdle, nameOf } from "./mode_list.ts";
import { checkOptions } from "./option_rules.ts";
import { Readings } from "./readings.ts";
import { RecentReadings } from "./recent_readings.ts";
import { later, SampleClock } from "./sample_clock.ts";
import { type Signal, signalOf, WaveformSpotter } from "./signal_choice.ts";
import type { SignalKind } from "./signal_kind.ts";
import type { Command, ConditionOptions, ConditionState, FieldReading, IncidentEvent, Moment } from "./types.ts";
import { ASSUMED_HZ, framesInGlimpse, Waveform } from "./waveform.ts";
import { isoTime, rounded } from "./wording.ts";

const SNAPSHOT_VERSION = 1;
/** Larger samples count as this, so that no sum of fourth powers overflows. */
export const LARGEST = 1e30;
/** After this much quiet, a burst is over. */
const BURST_OVER_SECONDS = 30;

interface Snapshot {
  version: number;
  samples: number;
  book: StoredBook;
  /** Absent from a snapshot of the incidents alone. */
  rest?: {
    fields: number;
    signal: Signal;
    clock: SampleClock["stored"];
    resolution: number[];
    bounds: StoredBounds;
    learning: LearningTime["stored"];
    behaviour?: StoredBehaviour;
  };
}

/**
 * One machine: it learns the ordinary modes, and opens an incident when something needs a person. It has no I/O and no
 * clock, and its memory has a limit that its fields set.
 *
 * ```ts
 * import { deepStrictEqual } from "node:assert/strict";
 *
 * const pump = new ConditionMonitor({ name: "pump", fields: ["watts"], rateHz: 1, modes: { learnSamples: 600 } });
 * // It runs every other minute, and after a quarter of an hour draws three times the power.
 * const watts = (second: number) => second % 120 < 60 ? 0 : second < 900 ? 400 : 1200;
 * const events = Array.from({ length: 1800 }, (_, second) => pump.update([watts(second)])).flat();
 * deepStrictEqual(events.map(({ summary }) => summary), [
 *   "watts is 3 times its usual level when running: 1200 against 400",
 * ]);
 * ```
 */
export class ConditionMonitor {
  readonly #options: ConditionOptions;
  readonly #sample: Float64Array;
  readonly #clock: SampleClock;
  readonly #meter: BlockMeter;
  readonly #book: IncidentBook;
  readonly #bounds: Bounds;
  readonly #recent = new RecentReadings();
  #isWaveform = false;
  /** Only while it is open what the samples are. */
  #spotter: WaveformSpotter | undefined;
  #behaviour: Behaviour<unknown> | undefined;
  #learning!: LearningTime;
  #glimpseStart: Moment | undefined;
  #followsPause = false;
  #isSilent = false;

  /** Throws `RangeError` for a bad option. */
  constructor(options: ConditionOptions) {
    checkOptions(options);
    this.#options = options;
    this.#sample = new Float64Array(options.fields.length);
    this.#clock = new SampleClock(options.rateHz);
    this.#meter = new BlockMeter(options.fields.length);
    this.#book = new IncidentBook(options.name, options.newId ?? (() => crypto.randomUUID()));
    this.#bounds = new Bounds(options, this.#book, this.#clock);
    this.#startAs(signalOf(options));
  }

  /**
   * Makes a monitor that carries on from snapshots: the latest modes and the latest incidents that any has. The
   * options may have been edited. Incidents whose bound is gone, or whose modes are turned off, close with the next
   * call's events. Those whose modes are only lost wait for a command.
   */
  static restore(options: ConditionOptions, ...snapshots: string[]): ConditionMonitor {
    const monitor = new ConditionMonitor(options);
    const all = snapshots.map((text): Snapshot => JSON.parse(text));
    const unknown = all.find(({ version }) => version !== SNAPSHOT_VERSION);
    if (unknown) throw new RangeError(`Cannot restore the monitor: its version is ${unknown.version}`);
    if (all.length > 0) monitor.#restore(all);
    return monitor;
  }

  /** How many samples it has accepted. */
  get samples(): number {
    return this.#clock.samples;
  }

  /** Whether a `silent` incident is open. */
  get hasSilentIncident(): boolean {
    return this.#book.find("silent") !== undefined;
  }

  /** The name of the mode that it is in, or null. */
  get mode(): string | null {
    const mode = this.#behaviour?.reported.mode;
    return mode && !this.#isSilent && this.#knowsSignal && !this.#behaviour!.isModeInDoubt ? nameOf(mode) : null;
  }

  /** Whether that mode is known, and is not the idle one under any name. */
  get isRunning(): boolean {
    return this.mode !== null && !isIdle(this.#behaviour!.reported.mode);
  }

  /** Each field lately. Empty until there is something to tell, and while the sensor is silent. */
  get recent(): FieldReading[] {
    return this.#isSilent ? [] : this.#recent.fields;
  }

  /** What it takes its samples for. */
  get signal(): ConditionState["signal"] {
    return this.#isWaveform ? "waveform" : "readings";
  }

  /** The id of that mode, and how many samples precede its start. */
  get stay(): { id: number; sample: number } | undefined {
    const { mode, since } = this.#behaviour?.reported ?? {};
    return mode && this.#knowsSignal ? { id: mode.id, sample: since!.sample } : undefined;
  }

  /** `incident` while any is not closed, and else `learning` until the modes are learnt. */
  get condition(): ConditionState["condition"] {
    return this.#book.entries.length > 0 ? "incident" : this.isLearning ? "learning" : "normal";
  }

  /** Samples a second, as given or measured; undefined until that is known. */
  get rateHz(): number | undefined {
    return this.#clock.rateHz;
  }

  /** Whether all that it sees is still taken as normal. */
  get isLearning(): boolean {
    return this.#behaviour?.learnt.isLearning ?? false;
  }

  /** A sentence for each bound that cannot work as things are. */
  get warnings(): string[] {
    return this.#bounds.warnings(this.#behaviour, this.#knowsSignal ? this.#isWaveform : undefined);
  }

  /**
   * Takes one sample, with its time in milliseconds since 1970 if that is known, and gives the messages that it causes.
   * One of the wrong length, or not finite, throws `RangeError` and changes nothing.
   */
  update(sample: ArrayLike<number>, time: number = NaN): readonly IncidentEvent[] {
    const values = this.#sample;
    copySample(sample, values, LARGEST);
    if (this.#clock.advance(time)) this.#interrupt();
    if (this.#isSilent) this.#resume();
    if (this.#spotter?.spots(values, time)) this.#startAs("waveform", this.#learning);
    this.#glimpseStart ??= this.#clock.now;
    this.#bounds.takeSample(values, this.#isWaveform);
    const block = this.#meter.add(values);
    if (block) this.#takeBlock(block);
    if (!this.#isWaveform) this.#takeReading(Array.from(values));
    if (this.#behaviour?.learnt.isLearning) this.#countTowardsLearning();
    return this.#book.takeEvents();
  }

  /**
   * The first of some rows that could cause a message or move a mode, or else the end.
   *
   * @internal
   */
  uneventfulUntil(times: Float64Array, from: number, to: number): number {
    if (!this.#isWaveform || this.#isSilent || !this.#glimpseStart || this.#bounds.needEachSample) return from;
    const most = Math.min(this.#meter.samplesLeft - 1, this.isLearning ? this.#learning.samplesToSpare : Infinity);
    return this.#clock.unbrokenUntil(times, from, Math.min(to, from + most));
  }

  /**
   * Does what `update` would with uneventful rows, which must be finite and within ±1e30.
   *
   * @internal
   */
  takeUneventful(rows: Float64Array, from: number, to: number, times: Float64Array): void {
    this.#clock.advanceOver(times, from, to);
    this.#meter.add(rows, from, to);
    if (this.isLearning) this.#learning.stored.samples += to - from;
  }

  /** Says that no sample has come for some seconds, which may settle what the last ones left open. */
  quiet(seconds: number): readonly IncidentEvent[] {
    if (seconds > 0) this.#bounds.standBy(seconds, !this.#isWaveform && !this.#isSilent);
    if (this.#isWaveform && seconds >= BURST_OVER_SECONDS) this.#interrupt();
    if (!this.#isWaveform && this.#behaviour) {
      this.#behaviour.standBy(seconds, this.#clock.now);
      if (!this.#isSilent) this.#bounds.takeMode(this.#behaviour, later(this.#clock.now, seconds));
    }
    return this.#book.takeEvents();
  }

  /**
   * Says that the sensor is overdue, at a time, after some seconds of quiet. Its next sample closes the incident. A
   * `cause`, if one is known, is the incident's summary.
   */
  silent(
    seconds: number,
    time: number,
    hasEverSent: boolean = this.samples > 0,
    cause?: string,
  ): readonly IncidentEvent[] {
    const now = { ...this.#clock.now, time };
    const wait = formatDuration(seconds);
    const summary = cause ??
      (hasEverSent ? `No sample for ${wait}` : `The sensor has never sent a usable sample, in ${wait} of listening`);
    const finding = { summary, measure: "seconds", value: Math.round(seconds) } as const;
    this.#book.report("silent", "silent", {}, () => finding, { ...now, time: time - 1000 * seconds }, now);
    this.#isSilent = true;
    return this.#book.takeEvents();
  }

  /** Says that silence is no longer watched for, which closes its incident. */
  dropSilence(time: number): readonly IncidentEvent[] {
    this.#book.close(this.#book.find("silent"), "removed", { ...this.#clock.now, time });
    return this.#book.takeEvents();
  }

  /** Carries out a command at a time, or else that of the latest sample. Throws `CommandError`, and changes nothing. */
  command(input: Command, time?: number): readonly IncidentEvent[] {
    const command = checkCommand(input);
    if (command.channel !== this.#options.name) throw new CommandError("unknown", "The command is for another channel");
    const now = { ...this.#clock.now, time: time ?? this.#clock.now.time };
    const relearn = (): void => {
      this.#startAs(signalOf(this.#options));
      this.#closeOrphans(now, true);
    };
    carryOut(command, { book: this.#book, bounds: this.#bounds, behaviour: this.#behaviour, relearn }, now);
    return this.#book.takeEvents();
  }

  /** Whether a `mute` still holds at a time. */
  isMutedAt(time: number): boolean {
    return (this.#book.stored.mutedUntil ?? -Infinity) > time;
  }

  /** The name of the mode that a change alarm at the latest sample left, or null if none was known. */
  modeLeftBy({ changeSample, sample }: { changeSample: number; sample: number }): string | null {
    const mode = this.#behaviour?.reported.leftBy(this.samples - (sample - changeSample), this.samples);
    return mode ? nameOf(mode) : null;
  }

  /** Where it stands at a time, or else at that of the latest sample. */
  state(time: number | null = this.#clock.now.time): ConditionState {
    const { mode, condition, warnings } = this;
    const { fields } = this.#options;
    const behaviour = this.#behaviour;
    const byField = <Value>(values: Value[]): Record<string, Value> =>
      Object.fromEntries(values.map((value, at) => [fields[at], value]));
    const { rateHz } = this.#clock;
    return {
      condition,
      mode,
      modeSince: mode === null ? null : isoTime(behaviour!.reported.since!.time),
      modes: (this.#knowsSignal && behaviour?.modes.shown || []).map((mode) => ({
        id: mode.id,
        name: nameOf(mode),
        usual: byField(behaviour!.kind.levelsOf(mode.point).map((level) => rounded(level))),
      })),
      learning: this.isLearning ? this.#learning.report(time) : null,
      incidents: this.#book.entries.map(({ incident }) => ({ ...incident })),
      readings: byField(
        this.recent
          .map(({ mean, rms, peak }) => ({ mean: rounded(mean, 6), rms: rounded(rms, 4), peak: rounded(peak, 4) })),
      ),
      signal: this.signal,
      rateHz: rateHz === undefined ? null : rounded(rateHz, 4),
      mutedUntil: this.isMutedAt(time ?? 0) ? isoTime(this.#book.stored.mutedUntil) : null,
      warnings,
    };
  }

  /** All that it has learnt and its incidents, or the incidents alone, as JSON with a version, for `restore`. */
  snapshot(part: "all" | "incidents" = "all"): string {
    const rest: Snapshot["rest"] = part === "incidents" ? undefined : {
      fields: this.#sample.length,
      signal: this.signal,
      clock: this.#clock.stored,
      resolution: this.#meter.resolution,
      bounds: this.#bounds.stored,
      learning: this.#learning.stored,
      behaviour: this.#behaviour?.stored,
    };
    const snapshot = { version: SNAPSHOT_VERSION, samples: this.samples, book: this.#book.stored, rest };
    // Prototypes are most of it, and their last digits are noise.
    const shorten = (key: string, value: unknown): unknown =>
      key === "centre" || key === "squares" ? (value as number[]).map((part) => Number(part.toPrecision(7))) : value;
    return JSON.stringify(snapshot, shorten);
  }

  get #knowsSignal(): boolean {
    return this.#spotter?.hasSeenReadings ?? true;
  }

  #restore(snapshots: Snapshot[]): void {
    const newestFirst = snapshots.toSorted((first, second) =>
      second.book.revision - first.book.revision || second.samples - first.samples
    );
    const { rest, samples } = newestFirst.find(({ rest }) => rest) ?? newestFirst[0];
    this.#clock.samples = samples;
    this.#book.stored = newestFirst[0].book;
    for (const { incident } of this.#book.entries) incident.channel = this.#options.name;
    this.#isSilent = this.hasSilentIncident;
    if (rest) {
      if (rest.fields !== this.#sample.length) {
        throw new RangeError(`Cannot restore the monitor: it has ${rest.fields} fields, not ${this.#sample.length}`);
      }
      this.#clock.stored = rest.clock;
      this.#meter.resolution.splice(0, rest.fields, ...rest.resolution);
      this.#bounds.stored = rest.bounds;
      const signal = signalOf(this.#options);
      const isKept = (signal ?? rest.signal) === rest.signal && rest.behaviour !== undefined;
      const isSettled = rest.signal === "waveform" || rest.behaviour?.learnt.isLearning === false;
      this.#startAs(signal ?? (isSettled ? rest.signal : undefined), undefined, isKept ? rest.behaviour : undefined);
      if (isKept) this.#learning.stored = rest.learning;
    }
    if (this.isLearning) this.#book.detachFromModes();
    this.#closeOrphans(this.#clock.now, !this.#behaviour);
  }

  /** Begins with no modes, or with stored ones. Samples of unknown kind count as readings until they show otherwise. */
  #startAs(signal: Signal | undefined, learning?: LearningTime, stored?: StoredBehaviour): void {
    const options = this.#options;
    const { modes = {} } = options;
    this.#isWaveform = signal === "waveform";
    this.#spotter = signal ? undefined : new WaveformSpotter(options.fields, this.#clock);
    this.#clock.assumedHz = this.#isWaveform ? ASSUMED_HZ : 1;
    this.#meter.frames = this.#isWaveform ? framesInGlimpse(this.#clock.rateHz) : 1;
    this.#learning = learning ?? new LearningTime(modes || {}, this.#clock);
    if (!modes) return;
    const kind: SignalKind<unknown> = this.#isWaveform
      ? new Waveform(options, this.#clock, this.#meter.resolution)
      : new Readings(options, this.#clock);
    this.#behaviour = new Behaviour(kind, this.#book, modes, stored);
    if (!stored) { for (const bound of this.#bounds.all) if ("mode" in bound) bound.since = null; }
  }

  /** Closes the incidents that nothing could close any more. */
  #closeOrphans(now: Moment, areModesGone: boolean): void {
    for (const entry of this.#book.entries) {
      const hasNoModes = areModesGone && isOfModes(entry);
      const hasNoBound = entry.incident.kind === "bound" && !this.#bounds.all.some(({ key }) => key === entry.key);
      if (hasNoModes || hasNoBound) this.#book.close(entry, hasNoModes && this.#behaviour ? "relearn" : "removed", now);
    }
  }

  #resume(): void {
    this.#isSilent = false;
    this.#book.close(this.#book.find("silent"), "ended", this.#clock.now);
  }

  #interrupt(): void {
    const block = this.#meter.interrupt();
    if (block) this.#takeBlock(block);
    this.#bounds.interrupt();
    this.#followsPause = true;
  }

  #takeBlock(block: Block): void {
    this.#bounds.takeBlock(block);
    if (!this.#isWaveform) return;
    this.#meter.frames = framesInGlimpse(this.#clock.rateHz);
    this.#recent.takeBlock(block);
    this.#observe(block, this.#glimpseStart!);
  }

  #takeReading(values: number[]): void {
    const { now } = this.#clock;
    this.#recent.takeReading(values, now.seconds);
    this.#observe(values, now);
  }

  #observe(glimpse: unknown, start: Moment): void {
    const { now } = this.#clock;
    const seconds = now.seconds - this.#glimpseStart!.seconds;
    this.#glimpseStart = now;
    if (!this.#behaviour) return;
    this.#behaviour.observe(glimpse, { start, seconds, followsPause: this.#followsPause }, now);
    this.#followsPause = false;
    this.#bounds.takeMode(this.#behaviour, now);
  }

  #countTowardsLearning(): void {
    this.#learning.stored.samples++;
    if (this.#learning.progress < 1) return;
    this.#behaviour!.finishLearning(this.#clock.now);
    if (!this.isLearning) this.#spotter = undefined;
  }
}
