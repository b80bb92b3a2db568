import { counted } from "../common/format.ts";
import { messageOf } from "../common/input_error.ts";
import type { Log } from "../common/log.ts";
import { ConditionMonitor } from "../condition/monitor.ts";
import type { IncidentEvent } from "../condition/types.ts";
import type { Outbox } from "../storage/outbox.ts";
import type { StateFolder } from "../storage/state_folder.ts";
import { fileOf, sourceOf, type StoredChannel, type StoredSource } from "./channel_files.ts";
import { IncidentStore } from "./incident_store.ts";
import type { OpenChannels } from "./open_channels.ts";
import { type Remains, Restorer, snapshotsIn } from "./restoring.ts";
import { type Progress, SavePlan } from "./save_plan.ts";
import { settingsDigest } from "./settings_digest.ts";
import type { WatchedChannel } from "./watched_channel.ts";

const RETRY_SECONDS = 30;
/** The rest of the record, its last block, and two commits of ext4's journal. */
const FILE_OVERHEAD_BYTES = 60_000;

/** Keeps the channels in the state folder, and brings them back at the start. */
export class ChannelStore {
  readonly #folder: StateFolder;
  readonly #open: OpenChannels;
  readonly #outbox: Outbox;
  readonly #incidents: IncidentStore;
  readonly #log: Log;
  readonly #digests: string[];
  readonly #plans = new WeakMap<WatchedChannel, SavePlan>();
  #work: Promise<void> = Promise.resolve();
  #saving = false;
  #retryAt = 0;

  constructor(
    folder: StateFolder,
    open: OpenChannels,
    events: { outbox: Outbox; raise(event: IncidentEvent): void },
    log: Log,
  ) {
    this.#folder = folder;
    this.#open = open;
    this.#outbox = events.outbox;
    this.#incidents = new IncidentStore(folder, events.outbox, (event) => events.raise(event));
    this.#log = log;
    this.#digests = open.router.rules.map((rule) => settingsDigest(rule, open.references[rule.index]));
  }

  /** Opens each stored channel that the config still means. Returns the names that are no longer in use. */
  restore(): string[] {
    const restorer = new Restorer(this.#open, this.#digests, this.#log);
    const names: string[] = [];
    // Channels whose settings are unchanged have the first claim on an entry of the config.
    const changed: Remains[] = [];
    for (const remains of this.#readAll()) {
      names.push(remains.stored.name);
      this.#guarded(remains, () => {
        const channel = restorer.whole(remains);
        if (!channel) changed.push({ ...remains, baseline: undefined });
        else if (channel !== "full") this.#carryOn(channel, remains, channel.name !== remains.stored.name);
      });
    }
    for (const remains of changed) {
      this.#guarded(remains, () => {
        const channel = restorer.inPart(remains);
        if (!channel) this.#drop(remains);
        else if (channel !== "full") this.#carryOn(channel, remains, true);
      });
    }
    const { channels } = this.#open;
    if (channels.size > 0) this.#log("info", `Restored ${counted(channels.size, "channel")}`);
    return names.filter((name) => !channels.has(name));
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

  #guarded({ file, stored }: Remains, restore: () => void): void {
    try {
      restore();
    } catch (error) {
      this.#folder.setAside(stored.history ? "channels" : "incidents", file, messageOf(error));
    }
  }

  #carryOn(channel: WatchedChannel, { file }: Remains, hasChanged: boolean): void {
    this.#plans.set(channel, new SavePlan(progressOf(channel), seconds()));
    channel.settleRestored();
    if (!hasChanged) return;
    this.#queue(async () => {
      const isSaved = this.#isOpen(channel) && await this.#write(channel) > 0;
      if (isSaved && file !== fileOf(channel.sensor)) this.#remove(file);
    });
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
    await this.#outbox.storeStragglers();
    for (const channel of this.#open.channels.values()) {
      if (!this.#plans.has(channel)) {
        this.#plans.set(channel, new SavePlan({ samples: 0, events: 0, baseline: 0 }, seconds()));
      }
      const plan = this.#plans.get(channel)!;
      const progress = progressOf(channel);
      if (!isWanted(plan, progress)) continue;
      const bytes = await this.#write(channel);
      if (bytes > 0) plan.saved(progress, seconds(), bytes, this.#open.channels.size);
      else if (!this.#outbox.hasUnstored(channel.name)) break;
    }
    if (this.#folder.problem) this.#retryAt = seconds() + RETRY_SECONDS;
  }

  /** Gives about how many bytes it cost the disk, or 0 if it was not stored. */
  async #write(channel: WatchedChannel): Promise<number> {
    const facts: StoredChannel = {
      ...withIncidents(channel),
      fingerprint: this.#digests[channel.sensor.rule.index],
      history: structuredClone(channel.history),
      condition: channel.monitor.snapshot(),
    };
    const numbers = channel.channel.snapshot();
    // A baseline from after an alarm must not reach the disk before the alarm does, or a power cut would lose both.
    await this.#incidents.settled();
    await this.#outbox.settled();
    if (this.#outbox.hasUnstored(channel.name)) return 0;
    const isStored = await this.#folder.write("channels", fileOf(facts), { facts, numbers });
    return isStored ? numbers.byteLength + facts.condition!.length + FILE_OVERHEAD_BYTES : 0;
  }

  #isOpen(channel: WatchedChannel): boolean {
    return this.#open.channels.get(channel.name) === channel;
  }

  #queue(work: () => Promise<void>): Promise<void> {
    return this.#work = this.#work.then(work);
  }
}

function withIncidents({ sensor, monitor }: WatchedChannel): StoredSource {
  return { ...sourceOf(sensor), incidents: monitor.snapshot("incidents") };
}

function progressOf({ samples, events, recentAlarms }: WatchedChannel): Progress {
  return { samples, events, baseline: samples - (recentAlarms[0]?.sample ?? 0) };
}

function seconds(): number {
  return performance.now() / 1000;
}
