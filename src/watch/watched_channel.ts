import type { Channel } from "../channel/channel.ts";
import type { ChangeAlarm, SmallChange, ViewReading } from "../channel/types.ts";
import { Trace } from "../chart/trace.ts";
import { formatDuration } from "../common/format.ts";
import type { Reason } from "../payload/types.ts";
import type { Receiver, Sensor } from "../routing/router.ts";
import { type ChannelReport, type Counts, type PastAlarm, total } from "./report.ts";
import type { AlarmEvent, SilenceAlarm } from "./events.ts";
import { SilenceTimer } from "./silence_timer.ts";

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
}

/** A channel in the running agent: its detector, its silences, its counts and its chart. */
export class WatchedChannel implements Receiver, ChannelReport {
  readonly sensor: Sensor;
  readonly channel: Channel;
  readonly silence = new SilenceTimer();
  readonly trace: Trace | undefined;
  alarms = 0;
  lostEvents = 0;
  rejected: Counts<Reason> = {};
  recentAlarms: PastAlarm[] = [];
  /** Rises with every event, so that others can tell when there has been one. */
  events = 0;
  readonly #raise: (event: AlarmEvent) => void;
  #silent = false;
  #samplesAtTick: number;
  #latestTime = NaN;
  /** How many packets the broker had sent when the sensor became overdue. */
  #heardWhenOverdue: number | undefined;

  constructor(sensor: Sensor, channel: Channel, traced: boolean, raise: (event: AlarmEvent) => void) {
    this.sensor = sensor;
    this.channel = channel;
    this.trace = traced ? new Trace(channel, TRACE_POINTS) : undefined;
    this.#raise = raise;
    this.#samplesAtTick = channel.samples;
  }

  get name(): string {
    return this.sensor.name;
  }

  get topic(): string {
    return this.sensor.topic;
  }

  get fields(): readonly string[] {
    return this.channel.fields;
  }

  get state(): ChannelReport["state"] {
    return this.#silent ? "silent" : this.warmUp < 1 ? "learning" : "watching";
  }

  get samples(): number {
    return this.channel.samples;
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
    const { alarms, lostEvents, rejected, recentAlarms, silence: { longestGap, bursts } } = this;
    return { silent: this.#silent, longestGap, bursts, alarms, lostEvents, rejected, recentAlarms };
  }

  set history({ silent, longestGap, bursts, alarms, lostEvents, rejected, recentAlarms }: ChannelHistory) {
    this.#silent = silent;
    Object.assign(this.silence, { longestGap, bursts });
    Object.assign(this, { alarms, lostEvents, rejected, recentAlarms });
  }

  get news(): string {
    return `${this.state} ${this.events} ${this.lostEvents} ${this.smallChange?.view}`;
  }

  get inputs(): number {
    return this.samples + total(this.rejected);
  }

  /** What `judder/channels/<channel>` holds. */
  publicState(): object {
    const { name, state, samples, alarms, rejected, lostEvents, smallChange = null, recentAlarms: [last] } = this;
    // JSON leaves out a key whose value is undefined.
    const lastAlarm = last ? { ...last, raisedAt: undefined } : null;
    return { channel: name, state, samples, alarms, rejected, lostEvents, smallChange, lastAlarm };
  }

  readings(): ViewReading[] {
    return this.channel.readings();
  }

  take(values: Float64Array, time: number): void {
    if (this.#silent) this.#raiseSilence("resumed", "Samples are arriving again");
    const alarm = this.channel.update(values, time);
    this.trace?.add(values);
    this.#latestTime = time;
    if (alarm) this.#raiseChange(alarm);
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
    this.silence.tick(seconds, this.samples - this.#samplesAtTick, this.samples);
    this.#samplesAtTick = this.samples;
    this.trace?.endPoint(this.#latestTime);
    // One message is no habit: it may have been a test, or a device that only passed by.
    const wait = this.sensor.rule.config.silentAfterSeconds ?? (this.samples > 1 && this.silence.wait(this.samples));
    if (this.#silent || wait === false || this.silence.quiet < wait) {
      this.#heardWhenOverdue = undefined;
      return false;
    }
    this.#heardWhenOverdue ??= heard;
    if (heard === this.#heardWhenOverdue) return true;
    this.#raiseSilence("silent", `No sample for ${formatDuration(this.silence.quiet)}`);
    return false;
  }

  #raiseChange(alarm: ChangeAlarm): void {
    const id = crypto.randomUUID();
    const { view, field, summary, detectedAt, changedAt, sample, changeSample } = alarm;
    const past = { id, view, field, summary, detectedAt, changedAt, sample, changeSample, raisedAt: Date.now() };
    this.recentAlarms = [past, ...this.recentAlarms].slice(0, RECENT_ALARMS);
    this.alarms++;
    this.events++;
    this.trace?.endPoint(this.#latestTime, alarm);
    this.#raise({ id, ...alarm });
  }

  #raiseSilence(event: SilenceAlarm["event"], summary: string): void {
    this.#silent = event === "silent";
    this.events++;
    this.#raise({
      id: crypto.randomUUID(),
      event,
      channel: this.name,
      summary,
      detectedAt: new Date().toISOString(),
      sample: this.samples,
    });
  }
}
