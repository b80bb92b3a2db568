import { nextTurn } from "../../common/waiting.ts";
import type { Command, Incident, IncidentEvent } from "../../condition/types.ts";
import { findChannel, forgetChannel, inherit, renameMode } from "../../history/channels.ts";
import { clippedModes, dropModeClips, keepIncidentClips, keepModeClip } from "../../history/clips.ts";
import type { Database } from "../../history/database.ts";
import { History, type HistoryOptions } from "../../history/history.ts";
import { addEntry } from "../../history/entries.ts";
import { addIncidentEvent, reconcile } from "../../history/incidents.ts";
import { addMinute, readTrend } from "../../history/trends.ts";
import { type Clip, DAY_MS, MINUTE_MS, type Subject } from "../../history/types.ts";
import type { AlarmEvent } from "../events.ts";
import type { WatchedChannel } from "../watched_channel.ts";
import { ChannelRecord } from "./channel_record.ts";

/** Over four days, so that it is read by the hour. */
const RECALLED_MS = 4 * DAY_MS;
/** Each commit costs the card some 50 KB. With more channels than this, trends and alarms wait to share one. */
const FEW_CHANNELS = 20;
const SHARED_COMMIT_MS = 5 * MINUTE_MS;

/** Tells the history what the open channels do. */
export class Recorder {
  readonly history: History;
  readonly #channels: ReadonlyMap<string, WatchedChannel>;
  /** Channels whose past has yet to be looked up. */
  readonly #new = new Set<WatchedChannel>();
  #minute = minuteOf(Date.now());
  #isRecalling = false;
  #flushedAt = -Infinity;

  constructor(channels: ReadonlyMap<string, WatchedChannel>, options: HistoryOptions) {
    this.#channels = channels;
    this.history = new History({ ...options, onGap: () => this.#mendGap() });
  }

  get problem(): string | undefined {
    return this.history.problem ?? this.history.loss;
  }

  /** Call it once the stored channels are open. */
  start(): void {
    this.#reconcile();
    this.history.tidy(Date.now());
    this.tick(0);
  }

  attach(channel: WatchedChannel): void {
    const { name, fields, monitor, config, sensor: { topic, device } } = channel;
    const subject = { name, source: JSON.stringify([topic, device, fields]), fields };
    const record = channel.record = new ChannelRecord(subject, monitor, config.unit, {
      hasRoom: () => !this.history.isSwamped,
      keep: (clip) => this.#keepUsual(channel, clip),
    });
    this.#new.add(channel);
    const isFresh = monitor.samples === 0;
    if (isFresh) record.usualClips.stored = [];
    this.history.write((database) => {
      inherit(database, subject, (other) => this.#channels.get(other)?.record?.subject.source === subject.source);
      if (isFresh) dropModeClips(database, name);
      else record.usualClips.stored = clippedModes(database, name);
    });
  }

  detach(channel: WatchedChannel): void {
    this.#new.delete(channel);
    this.#writeMinute(channel);
  }

  /** Lets some seconds of listening pass. */
  tick(seconds: number): void {
    const now = Date.now();
    if (minuteOf(now) !== this.#minute) this.#turnMinute(now);
    for (const { record } of this.#channels.values()) record!.tick(seconds, now);
    if (this.#hasFewChannels || performance.now() - this.#flushedAt >= SHARED_COMMIT_MS) {
      this.#flushedAt = performance.now();
      this.history.flush();
    }
    if (this.#new.size > 0 && !this.#isRecalling) this.#recall();
  }

  alarm({ channel, event, summary }: AlarmEvent): void {
    this.#note(this.#channels.get(channel)!, event, summary);
    if (this.#hasFewChannels) this.#flushSoon();
  }

  incidents({ record, monitor }: WatchedChannel, events: readonly IncidentEvent[]): void {
    const at = Date.now();
    for (const event of events) {
      this.history.write((database) => addIncidentEvent(database, record!.subject, event, at));
      const clip = event.event === "opened" || event.event === "worsened" ? record!.clipOf(event.kind) : undefined;
      if (!clip) continue;
      const { modes, mode } = monitor.state();
      const nearest = [event.mode, mode].flatMap((wanted) => modes.filter(({ name }) => name === wanted));
      const keep = (database: Database): void => keepIncidentClips(database, event.incident, clip, nearest);
      this.history.write(keep, { bytes: 2 * clip.values.byteLength });
    }
    this.#flushSoon();
  }

  /** Takes a command that has been carried out. */
  command(channel: WatchedChannel, command: Command): void {
    const { name, record } = channel;
    if (command.action === "forget") this.history.write((database) => forgetChannel(database, name));
    else this.#note(channel, command.action, describe(command));
    if (command.action === "relearn") {
      record!.usualClips.stored = [];
      this.history.write((database) => dropModeClips(database, name));
    } else if (command.action === "rename") {
      const [from, to] = [command.mode!, command.name!.trim()];
      record!.meter.rename(from, to);
      this.history.write((database) => renameMode(database, name, from, to));
    }
    this.history.flush();
  }

  /** Deletes the history of a channel that is no longer open. Says whether there was any. */
  forgetFormer(name: string): boolean {
    if (this.history.problem || !this.history.read((database) => findChannel(database, name))) return false;
    this.history.write((database) => forgetChannel(database, name));
    this.history.flush();
    return true;
  }

  async stop(): Promise<void> {
    this.#new.clear();
    for (const channel of this.#channels.values()) this.#writeMinute(channel);
    await this.history.stop();
  }

  get #hasFewChannels(): boolean {
    return this.#channels.size <= FEW_CHANNELS;
  }

  #note({ record }: WatchedChannel, what: string, text: string): void {
    const at = Date.now();
    this.history.write((database) => addEntry(database, record!.subject, { at, what, text }), {
      isRoutine: what === "change",
    });
  }

  /** After the message in hand, and before anyone has heard of what it caused. */
  #flushSoon(): void {
    queueMicrotask(() => this.history.flush());
  }

  #keepUsual({ record, monitor }: WatchedChannel, clip: Clip): void {
    const [{ id }, modes] = [monitor.stay!, monitor.state().modes.map(({ id }) => id)];
    const keep = (database: Database): void => keepModeClip(database, record!.subject, id, clip, modes);
    this.history.write(keep, { bytes: clip.values.byteLength, spent: clip.values });
    if (this.history.isWorthACommit) this.#flushSoon();
  }

  #turnMinute(now: number): void {
    const isNewDay = midnightOf(now) !== midnightOf(this.#minute);
    for (const channel of this.#channels.values()) {
      this.#writeMinute(channel);
      if (isNewDay) channel.record!.runningToday = 0;
    }
    this.#minute = minuteOf(now);
    this.history.tidy(now);
  }

  #writeMinute({ record }: WatchedChannel): void {
    const { subject, meter } = record!;
    const bucket = meter.bucket(this.#minute);
    meter.clear();
    if (!bucket) return;
    this.history.write((database) => addMinute(database, subject, bucket), {
      bytes: bucket.levels.byteLength,
      isRoutine: true,
    });
  }

  /** Gives new channels their last day, one after another. */
  async #recall(): Promise<void> {
    this.#isRecalling = true;
    await this.history.flush();
    for (const channel of this.#new) {
      this.#new.delete(channel);
      const [record, now] = [channel.record!, Date.now()];
      const trend = (database: Database): ReturnType<typeof readTrend> =>
        readTrend(database, record.subject, now - RECALLED_MS, now);
      const past = await this.history.readInSteps(trend).catch(() => []);
      record.recall(past.filter(({ start }) => start > now - DAY_MS), midnightOf(now));
      await nextTurn();
    }
    this.#isRecalling = false;
  }

  #reconcile(): void {
    const open = [...this.#channels.values()].flatMap(({ record, monitor }) =>
      monitor.state().incidents.map((incident): [Subject, Incident] => [record!.subject, incident])
    );
    this.history.write((database) => reconcile(database, open, Date.now()));
  }

  #mendGap(): void {
    this.#reconcile();
    for (const { name, record } of this.#channels.values()) {
      this.history.write((database) => record!.usualClips.stored = clippedModes(database, name));
    }
  }
}

function describe({ action, name, mode, hours }: Command): string {
  if (action === "accept") return name === undefined ? "Accepted as normal" : `Accepted as normal, and named ${name}`;
  if (action === "mute") return hours ? `Muted for ${hours} h` : "Unmuted";
  if (action === "rename") return `The mode ${mode} was renamed ${name}`;
  return {
    acknowledge: "Acknowledged",
    close: "Marked as repaired",
    relearn: "Told to learn again",
    forget: "",
  }[action];
}

function minuteOf(time: number): number {
  return time - time % MINUTE_MS;
}

function midnightOf(time: number): number {
  return new Date(time).setHours(0, 0, 0, 0);
}
