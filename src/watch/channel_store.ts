import { counted } from "../common/format.ts";
import type { Log } from "../common/log.ts";
import { release } from "../common/release.ts";
import { ConditionMonitor } from "../condition/monitor.ts";
import type { IncidentEvent } from "../condition/types.ts";
import type { EventQueue } from "../delivery/event_queue.ts";
import type { Retired } from "../delivery/retained_states.ts";
import type { StateFolder } from "../storage/state_folder.ts";
import { fileOf, type StoredChannel, storedFormOf, withIncidents } from "./channel_files.ts";
import { IncidentStore } from "./incident_store.ts";
import type { OpenChannels } from "./open_channels.ts";
import { type Remains, Restorer, snapshotsIn } from "./restoring.ts";
import { type Progress, SavePlan } from "./save_plan.ts";
import type { WatchedChannel } from "./watched_channel.ts";

const RETRY_SECONDS = 30;
/** The rest of the record, its last block, and two commits of ext4's journal. */
const FILE_OVERHEAD_BYTES = 60_000;

/** Keeps the channels in the state folder, and brings them back at the start. */
export class ChannelStore {
  readonly #folder: StateFolder;
  readonly #open: OpenChannels;
  readonly #events: EventQueue;
  readonly #incidents: IncidentStore;
  readonly #log: Log;
  readonly #plans = new WeakMap<WatchedChannel, SavePlan>();
  #work: Promise<void> = Promise.resolve();
  #saving = false;
  #retryAt = 0;

  constructor(folder: StateFolder, open: OpenChannels, events: EventQueue, log: Log) {
    this.#folder = folder;
    this.#open = open;
    this.#events = events;
    this.#incidents = new IncidentStore(folder, events);
    this.#log = log;
  }

  /** Opens each stored channel that the config still means. Returns those whose names are no longer in use. */
  restore(): Retired[] {
    const stored: Retired[] = [];
    const all = this.#readAll().map((remains) => {
      stored.push({ name: remains.stored.name, retained: remains.stored.history?.retained });
      return remains;
    });
    new Restorer(this.#open, this.#open.router.rules, this.#log).restore(all, {
      carryOn: ({ file }, channel, hasChanged) => {
        channel.settleRestored();
        this.carryOn(channel, file, hasChanged);
      },
      drop: (remains) => this.#drop(remains),
      failed: ({ file, stored }, reason) =>
        this.#folder.setAside(stored.history ? "channels" : "incidents", file, reason),
    });
    const { channels } = this.#open;
    if (channels.size > 0) this.#log("info", `Restored ${counted(channels.size, "channel")}`);
    return stored.filter(({ name }) => !channels.has(name));
  }

  /** Takes on a channel that goes on from what a file holds. */
  carryOn(channel: WatchedChannel, file: string, hasChanged: boolean): void {
    this.#plans.set(channel, new SavePlan(progressOf(channel), seconds()));
    if (!hasChanged) return;
    this.#queue(async () => {
      const isSaved = this.#isOpen(channel) && await this.#write(channel) > 0;
      if (isSaved && file !== fileOf(channel.sensor)) this.#remove(file);
    });
  }

  /** Stores a channel's incidents, and then has the messages about them sent. */
  recordIncidents(channel: WatchedChannel, events: readonly IncidentEvent[]): void {
    // The modes may be newer than their last save, and an incident means nothing without those that it was judged by.
    const restsOnModes = [...events, ...channel.condition().incidents]
      .some(({ kind }) => kind === "unfamiliar" || kind === "shock");
    const condition = restsOnModes ? channel.monitor.snapshot() : undefined;
    this.#incidents.record({ ...withIncidents(channel), condition }, events);
  }

  /** Starts to save the channels that are due, unless it is still at the last ones. */
  saveDue(): void {
    if (this.#saving || seconds() < this.#retryAt) return;
    this.#saving = true;
    this.#queue(() => this.#save((plan, progress) => plan.isDue(progress, seconds()))).then(() => this.#saving = false);
  }

  saveAll(): Promise<void> {
    return this.#queue(() => this.#save((plan, progress) => plan.hasNews(progress)));
  }

  /** Saves one channel at once, if it is still open. */
  saveNow(channel: WatchedChannel): Promise<void> {
    return this.#queue(async () => void (this.#isOpen(channel) && await this.#write(channel)));
  }

  discard(channel: WatchedChannel): void {
    this.#remove(fileOf(channel.sensor));
  }

  /** Resolves when all that was asked for so far is on the disk. */
  async settled(): Promise<void> {
    await this.#incidents.settled();
    await this.#work;
  }

  *#readAll(): Generator<Remains> {
    const incidentFiles = this.#incidents.restore();
    for (const { name: file, facts: stored, numbers } of this.#folder.read<StoredChannel>("channels")) {
      const other = incidentFiles.get(file);
      incidentFiles.delete(file);
      yield { file, stored, baseline: numbers, sources: other ? [stored, other] : [stored] };
    }
    for (const [file, stored] of incidentFiles) yield { file, stored, sources: [stored] };
  }

  #drop({ file, stored, sources }: Remains): void {
    const { name, wantedName, topic, device } = stored;
    const monitor = ConditionMonitor.restore({ name, fields: ["value"], modes: false }, ...snapshotsIn(sources));
    const events = monitor.command({ action: "forget", channel: name }, Date.now());
    if (events.length > 0) {
      this.#incidents.record({ name, wantedName, topic, device, incidents: monitor.snapshot("incidents") }, events);
    }
    this.#remove(file);
  }

  #remove(file: string): void {
    this.#queue(() => this.#folder.remove("channels", file));
    this.#incidents.remove(file);
  }

  async #save(isWanted: (plan: SavePlan, progress: Progress) => boolean): Promise<void> {
    await this.#events.storeStragglers();
    for (const channel of this.#open.channels.values()) {
      if (!this.#plans.has(channel)) {
        this.#plans.set(channel, new SavePlan({ samples: 0, events: 0, baseline: 0 }, seconds()));
      }
      const plan = this.#plans.get(channel)!;
      const progress = progressOf(channel);
      if (!isWanted(plan, progress)) continue;
      const bytes = await this.#write(channel);
      if (bytes > 0) plan.saved(progress, seconds(), bytes, this.#open.channels.size);
      else if (!this.#events.hasUnstored(channel.name)) break;
    }
    if (this.#folder.problem) this.#retryAt = seconds() + RETRY_SECONDS;
  }

  /** Gives about how many bytes it cost the disk, or 0 if it was not stored. */
  async #write(channel: WatchedChannel): Promise<number> {
    const facts = storedFormOf(channel, this.#open.digests[channel.sensor.rule.index]);
    const numbers = channel.channel.snapshot();
    // A baseline from after an alarm must not reach the disk before the alarm does, or a power cut would lose both.
    await this.#incidents.settled();
    await this.#events.settled();
    if (this.#events.hasUnstored(channel.name)) return 0;
    const isStored = await this.#folder.write("channels", fileOf(facts), { facts, numbers });
    const textBytes = facts.condition!.length + (facts.history.keys?.join().length ?? 0);
    const bytes = numbers.byteLength + textBytes + FILE_OVERHEAD_BYTES;
    release(numbers);
    return isStored ? bytes : 0;
  }

  #isOpen(channel: WatchedChannel): boolean {
    return this.#open.channels.get(channel.name) === channel;
  }

  #queue(work: () => Promise<void>): Promise<void> {
    return this.#work = this.#work.then(work);
  }
}

function progressOf({ samples, events, recentAlarms }: WatchedChannel): Progress {
  return { samples, events, baseline: samples - (recentAlarms[0]?.sample ?? 0) };
}

function seconds(): number {
  return performance.now() / 1000;
}
