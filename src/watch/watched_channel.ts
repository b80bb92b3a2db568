import type { Channel } from "../channel/channel.ts";
import type { ChangeAlarm, SmallChange, ViewName, ViewReading } from "../channel/types.ts";
import { Trace } from "../chart/trace.ts";
import { excerpt } from "../common/excerpt.ts";
import { formatDuration } from "../common/format.ts";
import type { Log } from "../common/log.ts";
import { type ConditionMonitor, LARGEST } from "../condition/monitor.ts";
import type { Command, ConditionState, Incident, IncidentEvent } from "../condition/types.ts";
import type { ChannelConfig } from "../config/schema/config.ts";
import { copySample } from "../detector/validation.ts";
import type { Reason } from "../payload/types.ts";
import type { Receiver, Sensor } from "../routing/router.ts";
import { type ChannelReport, type Counts, type PastAlarm, type Tally, total } from "./report.ts";
import type { ChannelRecord } from "./record/channel_record.ts";
import type { AlarmEvent, SilenceAlarm } from "./events.ts";
import { SilenceTimer } from "./silence_timer.ts";
import { unheardWait } from "./unheard_sensors.ts";

const TRACE_POINTS = 300;
const RECENT_ALARMS = 10;

/** What a channel knows beside its baseline, as it is stored. */
export interface ChannelHistory {
  silent: boolean;
  longestGap: number;
  bursts: number;
  alarms: number;
  lostEvents: number;
  rejected: Counts<Reason>;
  recentAlarms: PastAlarm[];
  /** Samples under all settings that it has had. The first release stored none. */
  samplesEver?: number;
  /** The topics that were last retained for it. The first release stored none. */
  retained?: readonly string[];
  /** The latest values of its `dedupe`. The first release stored none. */
  keys?: readonly string[];
}

export interface ChannelHandlers {
  log: Log;
  /** The time in milliseconds, where that is not the wall clock's. */
  now?(): number;
  raise(event: AlarmEvent): void;
  /** Also called, with no events, when something else about its incidents has changed. */
  onIncidents(channel: WatchedChannel, events: readonly IncidentEvent[]): void;
}

/** A channel in the running agent: its detector, its monitor, its silences, its counts and its chart. */
export class WatchedChannel implements Receiver, ChannelReport {
  readonly sensor: Sensor;
  readonly channel: Channel;
  readonly monitor: ConditionMonitor;
  readonly silence = new SilenceTimer();
  readonly trace: Trace | undefined;
  /** Set by the recorder, if there is a history. */
  record: ChannelRecord | undefined;
  retained: readonly string[] | undefined;
  isRemoved = false;
  /** Since this process opened it. */
  runningSeconds = 0;
  alarms = 0;
  lostEvents = 0;
  rejected: Counts<Reason> = {};
  recentAlarms: PastAlarm[] = [];
  /** Rises with every event, so that others can tell when there has been one. */
  events = 0;
  /** False where `analyse` has to see each sample. */
  protected readonly canTakeRuns: boolean = true;
  readonly #handlers: ChannelHandlers;
  readonly #sample: Float64Array;
  readonly #time = new Float64Array(1);
  #earlierSamples = 0;
  #restored: Tally = { samples: 0, alarms: 0, rejected: {} };
  #wasLearning: boolean;
  #warnings: string[] = [];
  #silent = false;
  #samplesAtTick: number;
  #latestTime = NaN;
  /** How many packets the broker had sent when the sensor became overdue. */
  #heardWhenOverdue: number | undefined;

  constructor(sensor: Sensor, channel: Channel, monitor: ConditionMonitor, traced: boolean, handlers: ChannelHandlers) {
    this.sensor = sensor;
    this.channel = channel;
    this.trace = traced ? new Trace(channel, TRACE_POINTS) : undefined;
    this.monitor = monitor;
    this.#sample = new Float64Array(channel.fields.length);
    this.#wasLearning = monitor.isLearning;
    this.#handlers = handlers;
    this.#samplesAtTick = channel.samples;
  }

  get name(): string {
    return this.sensor.name;
  }

  get topic(): string {
    return this.sensor.topic;
  }

  get config(): ChannelConfig {
    return this.sensor.rule.config;
  }

  get fields(): readonly string[] {
    return this.channel.fields;
  }

  get state(): ChannelReport["state"] {
    if (this.#silent || this.monitor.hasSilentIncident) return "silent";
    return this.warmUp < 1 || this.channel.watching.length === 0 ? "learning" : "watching";
  }

  get watching(): ViewName[] {
    return this.state === "silent" ? [] : this.channel.watching;
  }

  get incidents(): Incident[] {
    return this.monitor.condition === "incident" ? this.condition().incidents : [];
  }

  get samples(): number {
    return this.channel.samples;
  }

  /** Under all settings that it has had. */
  get samplesEver(): number {
    return this.#earlierSamples + this.samples;
  }

  get rate(): number {
    return this.#silent ? 0 : this.silence.rate;
  }

  get warmUp(): number {
    return this.channel.warmUp;
  }

  get smallChange(): SmallChange | undefined {
    return this.channel.smallChange;
  }

  /** Seconds of listening since its latest sample. */
  get quietSeconds(): number {
    return this.samples > this.#samplesAtTick ? 0 : this.silence.quiet;
  }

  get history(): ChannelHistory {
    const { alarms, lostEvents, rejected, recentAlarms, samplesEver, retained } = this;
    const { longestGap, bursts } = this.silence;
    return {
      silent: this.#silent,
      longestGap,
      bursts,
      alarms,
      lostEvents,
      rejected,
      recentAlarms,
      samplesEver,
      retained,
      keys: this.sensor.repeats?.keys,
    };
  }

  set history(history: ChannelHistory) {
    const { silent, longestGap, bursts, alarms, lostEvents, rejected, recentAlarms, samplesEver, retained } = history;
    this.#earlierSamples = (samplesEver ?? this.samples) - this.samples;
    this.#silent = silent;
    Object.assign(this.silence, { longestGap, bursts });
    Object.assign(this, { alarms, lostEvents, rejected, recentAlarms, retained });
    if (this.sensor.repeats) this.sensor.repeats.keys = history.keys ?? [];
    this.#restored = { samples: this.samples, alarms, rejected: { ...rejected } };
  }

  get sinceOpened(): Tally {
    const { samples, alarms, rejected } = this.#restored;
    const reasons = Object.keys(this.rejected) as Reason[];
    const risen = reasons.map((reason) => [reason, this.rejected[reason]! - (rejected[reason] ?? 0)]);
    return { samples: this.samples - samples, alarms: this.alarms - alarms, rejected: Object.fromEntries(risen) };
  }

  get news(): string {
    const { state, watching, events, lostEvents, smallChange, monitor } = this;
    const isMuted = monitor.isMutedAt(this.#now());
    return [state, watching, events, lostEvents, smallChange?.view, monitor.mode, this.#warnings.length, isMuted]
      .join();
  }

  get inputs(): number {
    return this.samples + total(this.rejected);
  }

  /** What `judder/channels/<channel>` holds. */
  publicState(): object {
    const { name, state, watching, samples, alarms, rejected, lostEvents, smallChange = null, recentAlarms: [last] } =
      this;
    // JSON leaves out a key whose value is undefined.
    const lastAlarm = last ? { ...last, raisedAt: undefined } : null;
    return {
      channel: name,
      state,
      watching,
      samples,
      alarms,
      rejected,
      lostEvents,
      smallChange,
      lastAlarm,
      ...this.condition(),
    };
  }

  condition(): ConditionState {
    return this.monitor.state(this.#now());
  }

  /** Takes over from a channel with other settings, whose sensor is as silent as it was. */
  inherit(history: ChannelHistory): void {
    // The first release did not say how many samples there had been, but each burst had one.
    this.history = { ...history, recentAlarms: [], samplesEver: history.samplesEver ?? history.bursts };
  }

  /** Sends the closing of incidents that the config no longer has a cause for. */
  settleRestored(): void {
    this.#raiseIncidents(this.monitor.quiet(0));
    if (this.config.silentAfterSeconds === false) this.#raiseIncidents(this.monitor.dropSilence(this.#now()));
  }

  /** Throws `CommandError`, and then changes nothing. */
  command(command: Command): void {
    const wasSilent = this.monitor.hasSilentIncident;
    const events = this.monitor.command(command, this.#now());
    if (wasSilent && !this.monitor.hasSilentIncident) this.silence.quiet = 0;
    this.#raiseIncidents(events, true);
  }

  readings(): ViewReading[] {
    return this.channel.readings();
  }

  take(values: Float64Array, time: number): void {
    if (this.#silent) this.#raiseSilence("resumed", "Samples are arriving again");
    this.analyse(values, time);
  }

  /** The same as `take` for each of some rows, in about half the time. */
  takeMany(rows: Float64Array, count: number, times: Float64Array): void {
    const { channel, monitor, record } = this;
    const sample = this.#sample;
    const isQuick = this.canTakeRuns && areWithin(rows, count * sample.length, LARGEST);
    for (let from = 0, end = 1; from < count; from = end++) {
      // All but the last of a run leave the monitor and the record with nothing to do but count.
      const most = Math.min(count, from + (record?.untilReview ?? count)) - 1;
      const last = isQuick && !this.#silent ? monitor.uneventfulUntil(times, from, most) : from;
      if (last > from) end = channel.scan(rows, from, last + 1, times);
      const time = times[end - 1];
      for (let field = 0; field < sample.length; field++) sample[field] = rows[(end - 1) * sample.length + field];
      if (last === from) {
        this.take(sample, time);
        continue;
      }
      monitor.takeUneventful(rows, from, end - 1, times);
      const alarm = channel.conclude(time);
      const events = monitor.update(sample, time);
      this.trace?.add(rows, from, end);
      record?.take(rows, from, end, times);
      this.#raise(time, alarm, events);
    }
  }

  fallSilent(cause: string): void {
    if (this.#silent || this.config.silentAfterSeconds === false) return;
    this.#raiseSilence("silent", cause);
    this.#raiseIncidents(this.monitor.silent(this.quietSeconds, this.#now(), true, cause));
  }

  /** After an outage, the sensor gets its whole wait again: it too has to find the broker. */
  restartWait(): void {
    if (!this.#silent) this.silence.quiet = 0;
    this.#heardWhenOverdue = undefined;
  }

  /**
   * Lets seconds of listening pass. `heard` counts the broker's packets. Returns true if the sensor is overdue, and the
   * broker must first show that the link still works.
   */
  tick(seconds: number, heard: number): boolean {
    const { silence, monitor, samplesEver } = this;
    silence.tick(seconds, this.samples - this.#samplesAtTick, samplesEver);
    this.#samplesAtTick = this.samples;
    this.trace?.endPoint(this.#latestTime);
    if (silence.quiet > 0) this.#raiseIncidents(monitor.quiet(silence.quiet));
    this.#noteMonitor();
    if (monitor.isRunning) this.runningSeconds += seconds;

    // One message is no habit: it may have been a test, or a device that only passed by.
    const { rule } = this.sensor;
    const isSet = rule.config.silentAfterSeconds !== undefined;
    const wait = samplesEver > 1 && !isSet ? silence.wait(samplesEver) : unheardWait(rule);
    if (monitor.hasSilentIncident || wait === false || silence.quiet < wait) {
      this.#heardWhenOverdue = undefined;
      return false;
    }
    this.#heardWhenOverdue ??= heard;
    if (heard === this.#heardWhenOverdue) return true;
    if (!this.#silent && samplesEver > (isSet ? 0 : 1)) {
      this.#raiseSilence("silent", `No sample for ${formatDuration(silence.quiet)}`);
    }
    this.#raiseIncidents(monitor.silent(silence.quiet, this.#now(), samplesEver > 0));
    return false;
  }

  protected analyse(values: Float64Array, time: number): void {
    const alarm = this.channel.update(values, time);
    const events = this.monitor.update(values, time);
    this.trace?.add(values);
    if (this.record) {
      copySample(values, this.#sample, LARGEST);
      this.#time[0] = time;
      this.record.take(this.#sample, 0, 1, this.#time);
    }
    this.#raise(time, alarm, events);
  }

  #raise(time: number, alarm: ChangeAlarm | undefined, events: readonly IncidentEvent[]): void {
    this.#latestTime = time;
    if (alarm) this.#raiseChange(alarm);
    this.#raiseIncidents(events);
  }

  #now(): number {
    return this.#handlers.now?.() ?? Date.now();
  }

  #raiseChange(alarm: ChangeAlarm): void {
    const id = crypto.randomUUID();
    const { view, field, summary, detectedAt, changedAt, sample, changeSample } = alarm;
    const mode = this.monitor.modeLeftBy(alarm);
    const past = { id, mode, view, field, summary, detectedAt, changedAt, sample, changeSample, raisedAt: this.#now() };
    this.recentAlarms = [past, ...this.recentAlarms].slice(0, RECENT_ALARMS);
    this.alarms++;
    this.events++;
    this.trace?.endPoint(this.#latestTime, alarm);
    this.#handlers.raise({ id, ...alarm, mode });
  }

  #raiseIncidents(events: readonly IncidentEvent[], hasChanged = events.length > 0): void {
    if (!hasChanged) return;
    this.events++;
    // The monitor's own count goes on through an edit of the settings.
    this.#handlers.onIncidents(this, events.map((event) => ({ ...event, sample: this.samples })));
  }

  #noteMonitor(): void {
    const { monitor } = this;
    const { log } = this.#handlers;
    const shown = (): string => excerpt(this.name, 200);
    if (monitor.isLearning !== this.#wasLearning) {
      this.#wasLearning = monitor.isLearning;
      this.events++;
      const modes = this.condition().modes.map(({ name }) => excerpt(name)).join(", ");
      if (!monitor.isLearning) log("info", `Channel ${shown()} has learnt its modes: ${modes}`);
    }
    const { warnings } = monitor;
    // A measured rate wanders, and must not make the same warning new.
    const gist = (warning: string): string => warning.replace(/[\d.]+/g, "");
    for (const warning of warnings) {
      if (!this.#warnings.includes(gist(warning))) log("warn", `Channel ${shown()}: ${warning}`);
    }
    this.#warnings = warnings.map(gist);
  }

  #raiseSilence(event: SilenceAlarm["event"], summary: string): void {
    this.#silent = event === "silent";
    this.events++;
    this.#handlers.raise({
      id: crypto.randomUUID(),
      event,
      channel: this.name,
      summary,
      detectedAt: new Date(this.#now()).toJSON(),
      sample: this.samples,
    });
  }
}

function areWithin(values: Float64Array, length: number, largest: number): boolean {
  let at = 0;
  // One test for three values is quicker.
  while (at + 2 < length && Math.abs(values[at]) + Math.abs(values[at + 1]) + Math.abs(values[at + 2]) <= largest) {
    at += 3;
  }
  while (at < length && Math.abs(values[at]) <= largest) at++;
  return at === length;
}
