import { digest } from "../common/digest.ts";
import { excerpt } from "../common/excerpt.ts";
import { counted } from "../common/format.ts";
import { messageOf } from "../common/input_error.ts";
import type { Log } from "../common/log.ts";
import type { Source } from "../routing/names.ts";
import type { Sensor } from "../routing/router.ts";
import type { Outbox } from "../storage/outbox.ts";
import type { StateFolder } from "../storage/state_folder.ts";
import { settingsDigest } from "./settings_digest.ts";
import type { Inlet, OpenChannels } from "./open_channels.ts";
import { type Progress, SavePlan } from "./save_plan.ts";
import type { ChannelHistory, WatchedChannel } from "./watched_channel.ts";

const RETRY_SECONDS = 30;

interface StoredChannel extends Source {
  name: string;
  wantedName: string;
  /** The digest of its settings. */
  fingerprint: string;
  history: ChannelHistory;
}

/** Keeps the channels in the state folder, a file each, and brings them back at the start. */
export class ChannelStore {
  readonly #folder: StateFolder;
  readonly #open: OpenChannels;
  readonly #outbox: Outbox;
  readonly #log: Log;
  readonly #digests: string[];
  readonly #plans = new WeakMap<WatchedChannel, SavePlan>();
  #work: Promise<void> = Promise.resolve();
  #saving = false;
  #retryAt = 0;

  constructor(folder: StateFolder, open: OpenChannels, outbox: Outbox, log: Log) {
    this.#folder = folder;
    this.#open = open;
    this.#outbox = outbox;
    this.#log = log;
    this.#digests = open.router.rules.map((rule) => settingsDigest(rule, open.references[rule.index]));
  }

  /** Opens each stored channel that the config still means. Returns the names that are no longer in use. */
  restore(): string[] {
    const names: string[] = [];
    for (const { name: file, facts, numbers } of this.#folder.read<StoredChannel>("channels")) {
      names.push(facts.name);
      try {
        this.#restoreOne(file, facts, numbers);
      } catch (error) {
        this.#folder.setAside("channels", file, messageOf(error));
      }
    }
    const { channels } = this.#open;
    if (channels.size > 0) this.#log("info", `Restored ${counted(channels.size, "channel")}`);
    return names.filter((name) => !channels.has(name));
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

  discard(channel: WatchedChannel): void {
    this.#queue(() => this.#folder.remove("channels", this.#fileOf(channel)));
  }

  #restoreOne(file: string, stored: StoredChannel, snapshot: Float64Array): void {
    const { router } = this.#open;
    const source = { topic: stored.topic, device: stored.device };
    const takers = router.rules.filter((rule) => rule.nameFor(source) !== undefined);
    const alike = takers.filter(({ index }) => this.#digests[index] === stored.fingerprint);
    const rule = alike.find((rule) => rule.nameFor(source) === stored.wantedName) ?? alike[0];
    const shown = excerpt(stored.name, 200);
    if (!rule) {
      this.#log(
        "warn",
        takers.length > 0
          ? `The settings of channel ${shown} have changed, so it starts afresh`
          : `Channel ${shown} is no longer in the config, so its baseline is dropped`,
      );
      this.#queue(() => this.#folder.remove("channels", file));
      // Under its old name it carries on as a channel, so that nothing that follows it at the broker sees it vanish.
      const heir = takers.find((rule) => rule.nameFor(source) === stored.wantedName);
      const openAfresh = (sensor: Sensor): Inlet => this.#open.inletOf(this.#open.add(sensor));
      if (heir && !this.#open.isFull) router.adopt(heir, source, stored.name, openAfresh);
      return;
    }
    if (this.#open.isFull) {
      return this.#log("warn", `Channel ${shown} is not restored: there is no room under limits.channels`);
    }
    router.adopt(rule, source, rule.nameFor(source) === stored.wantedName ? stored.name : undefined, (sensor) => {
      const channel = this.#open.add(sensor, snapshot);
      channel.history = stored.history;
      this.#plans.set(channel, new SavePlan(progressOf(channel), seconds()));
      if (sensor.name === stored.name) return this.#open.inletOf(channel);
      this.#log("info", `Channel ${shown} is now named ${excerpt(sensor.name, 200)}, and keeps its baseline`);
      this.#queue(async () => {
        const isSaved = await this.#write(channel);
        if (isSaved && file !== this.#fileOf(channel)) await this.#folder.remove("channels", file);
      });
      return this.#open.inletOf(channel);
    });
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
      if (await this.#write(channel)) plan.saved(progress, seconds());
      else if (!this.#outbox.hasUnstored(channel.name)) break;
    }
    if (this.#folder.problem) this.#retryAt = seconds() + RETRY_SECONDS;
  }

  async #write(channel: WatchedChannel): Promise<boolean> {
    const { name, wantedName, topic, device, rule } = channel.sensor;
    const facts: StoredChannel = {
      name,
      wantedName,
      topic,
      device,
      fingerprint: this.#digests[rule.index],
      history: structuredClone(channel.history),
    };
    const numbers = channel.channel.snapshot();
    // A baseline from after an alarm must not reach the disk before the alarm does, or a power cut would lose both.
    await this.#outbox.settled();
    return !this.#outbox.hasUnstored(name) && this.#folder.write("channels", this.#fileOf(channel), { facts, numbers });
  }

  /** A digest, so that nothing in a topic or payload ever becomes a path. */
  #fileOf({ sensor: { name, topic, device } }: WatchedChannel): string {
    return digest(JSON.stringify([name, topic, device])).slice(0, 32);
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
