import { Channel } from "../channel/channel.ts";
import type { ChannelOptions } from "../channel/types.ts";
import { WARM_UP_SAMPLES } from "../channel/warm_up.ts";
import { excerpt } from "../common/excerpt.ts";
import { messageOf } from "../common/input_error.ts";
import type { Log } from "../common/log.ts";
import { withoutRepeats } from "../common/quiet_log.ts";
import { checkCommand, CommandError } from "../condition/command_rules.ts";
import { ConditionMonitor } from "../condition/monitor.ts";
import type { Command } from "../condition/types.ts";
import type { Config } from "../config/schema/config.ts";
import { loadReferences } from "../recording/reference.ts";
import { conditionOptions } from "../routing/condition_options.ts";
import type { Source } from "../routing/names.ts";
import { Router, type Sensor } from "../routing/router.ts";
import type { Rule } from "../routing/rule.ts";
import { Backlog, SampleQueue } from "./backlog.ts";
import { warnOfQuietFilters } from "./filter_advice.ts";
import { bearWithHeldValues } from "./held_values.ts";
import { Rejections } from "./rejections.ts";
import type { FilterReport } from "./report.ts";
import { settingsDigest } from "./settings_digest.ts";
import { NO_DEVICE, UnheardSensors } from "./unheard_sensors.ts";
import { type ChannelHandlers, WatchedChannel } from "./watched_channel.ts";

/** Seconds of quiet after which a channel may give way to a new one: in its first warm-up, and later. */
const IDLE_WHILE_NEW = 10;
const IDLE_WHEN_ESTABLISHED = 86_400;
const TICKS_BETWEEN_SUMMARIES = 3600;
const TICKS_BEFORE_DOUBTING_A_FILTER = 30;

type Settings = Pick<Config, "channels" | "limits" | "http">;
type Inlet = SampleQueue<WatchedChannel>;

/** Snapshots to carry on from. */
export interface Snapshots {
  baseline?: Float64Array;
  condition?: string[];
}

export interface OpenChannelsHandlers extends ChannelHandlers {
  /** Makes each channel in the agent's place, for a replay. */
  create?(sensor: Sensor, options: ChannelOptions): WatchedChannel;
  onOpened(channel: WatchedChannel): void;
  /** It is out of use, and may yet get a successor. */
  onWithdrawn(channel: WatchedChannel): void;
  onRemoved(channel: WatchedChannel): void;
}

/** The agent's channels, up to their limit. */
export class OpenChannels {
  readonly channels = new Map<string, WatchedChannel>();
  readonly router: Router<Inlet>;
  readonly backlog = new Backlog();
  readonly rejections: Rejections;
  /** For each rule: its healthy samples, and the digest of its settings. */
  references: (Float64Array | undefined)[] = [];
  digests: string[] = [];
  messages = 0;
  readonly #config: Settings;
  readonly #handlers: OpenChannelsHandlers;
  readonly #quietLog: Log;
  readonly #unheard = new UnheardSensors();
  /** Channels that may give way, the first to go last. */
  #idle: WatchedChannel[] = [];
  #opened = 0;
  #ticks = 0;

  constructor(config: Settings, handlers: OpenChannelsHandlers) {
    this.#config = config;
    this.#handlers = handlers;
    this.#quietLog = withoutRepeats(handlers.log);
    this.rejections = new Rejections(handlers.log);
    this.router = new Router<Inlet>(config, {
      hasRoom: () => !this.isFull || this.#evictOne(),
      open: (sensor) => this.#inletOf(this.#openAfresh(sensor)),
      reject: (rejection) => this.rejections.add(rejection, rejection.receiver?.receiver),
    });
    this.setRules(this.router.rules, loadReferences(config.channels));
  }

  get isFull(): boolean {
    return this.channels.size >= this.#config.limits.channels;
  }

  get filters(): FilterReport[] {
    return this.router.rules.flatMap((rule) =>
      rule.filters.map((filter, at) => ({ filter, delivered: rule.delivered[at] }))
    );
  }

  /** The channels of any rule that is left out must have been withdrawn. */
  setRules(rules: Rule[], references: (Float64Array | undefined)[]): void {
    this.router.rules = rules;
    this.references = references;
    this.digests = rules.map((rule, index) => settingsDigest(rule, references[index]));
    this.#unheard.watch(rules);
  }

  /** Takes a channel out of use, and frees its name. */
  withdraw(channel: WatchedChannel): void {
    channel.isRemoved = true;
    this.router.forget(channel.sensor);
    this.channels.delete(channel.name);
    this.#idle = this.#idle.filter((other) => other !== channel);
    this.#handlers.onWithdrawn(channel);
  }

  /** Ends a withdrawn channel for good. */
  dismiss(channel: WatchedChannel): void {
    if (channel.monitor.condition === "incident") channel.command({ action: "forget", channel: channel.name });
    this.#handlers.onRemoved(channel);
    channel.channel[Symbol.dispose]();
  }

  /** Opens a channel for a sensor that has not just sent, unless it has one. */
  adopt(rule: Rule, source: Source, oldName: string | undefined, snapshots: Snapshots): WatchedChannel | undefined {
    return this.router.adopt(rule, source, oldName, (sensor) => this.#inletOf(this.#add(sensor, snapshots)))?.receiver;
  }

  /** Carries out a command, and gives its channel. Throws `CommandError`, and then changes nothing. */
  command(input: Command): WatchedChannel {
    const command = checkCommand(input);
    const channel = this.channels.get(command.channel);
    if (!channel) throw new CommandError("unknown", `There is no channel named ${excerpt(command.channel)}`);
    this.backlog.flush();
    if (command.action === "forget") this.#remove(channel);
    else channel.command(command);
    return channel;
  }

  /** Takes a message that has just arrived. */
  accept(topic: string, payload: Uint8Array, retained: boolean, redelivered?: boolean): void {
    const now = this.backlog.arrival();
    this.messages++;
    this.backlog.countMessage(now);
    try {
      this.router.accept(topic, payload, now, retained, redelivered);
    } catch (error) {
      this.#quietLog("error", `Cannot take a message: ${messageOf(error)}`, { topic: topic.slice(0, 200) });
    }
  }

  /** Whether an event's channel is muted. The channel may have been renamed since. */
  isMuted({ channel: name, incident }: { channel: string; incident?: string }): boolean {
    const channel = this.channels.get(name) ??
      this.channels.values().find(({ incidents }) => incidents.some((open) => open.incident === incident));
    return channel?.monitor.isMutedAt(Date.now()) ?? false;
  }

  countLoss(name: string): void {
    const channel = this.channels.get(name);
    if (channel) channel.lostEvents++;
  }

  /** Lets seconds of listening pass. Returns true if the broker should be asked for a sign of life. */
  tick(seconds: number, heard: number, refusedFilters: readonly string[]): boolean {
    this.backlog.flush();
    // A sensor that the agent is not allowed to hear is not silent.
    const isRefused = ({ filters }: Rule): boolean => refusedFilters.some((filter) => filters.includes(filter));
    this.#openUnheard(seconds, isRefused);
    let overdue = false;
    for (const channel of this.channels.values()) {
      if (isRefused(channel.sensor.rule)) channel.restartWait();
      bearWithHeldValues(channel, this.router.sparkplug, seconds, refusedFilters);
      overdue = channel.tick(seconds, heard) || overdue;
    }
    this.#idle = !this.isFull
      ? []
      : this.channels.values().filter(isIdle).toArray().sort((first, second) =>
        Math.min(second.samplesEver, WARM_UP_SAMPLES) - Math.min(first.samplesEver, WARM_UP_SAMPLES) ||
        first.quietSeconds - second.quietSeconds
      );
    if (++this.#ticks % TICKS_BETWEEN_SUMMARIES === 0) this.rejections.summarise();
    if (this.#ticks === TICKS_BEFORE_DOUBTING_A_FILTER) warnOfQuietFilters(this.filters, this.#handlers.log);
    return overdue;
  }

  #add(sensor: Sensor, snapshots: Snapshots): WatchedChannel {
    const { name, rule: { fields, config, index } } = sensor;
    const options = { name, fields, detector: config.detector, reference: this.references[index] };
    const watched = this.#handlers.create?.(sensor, options) ?? this.#create(sensor, options, snapshots);
    this.channels.set(name, watched);
    this.#handlers.onOpened(watched);
    return watched;
  }

  #create(sensor: Sensor, given: ChannelOptions, { baseline, condition = [] }: Snapshots): WatchedChannel {
    const { name, rule: { fields, config } } = sensor;
    const monitor = ConditionMonitor.restore(conditionOptions(name, fields, config), ...condition);
    const options = { ...given, rateHz: (): number | undefined => monitor.rateHz };
    const channel = baseline ? Channel.restore(options, baseline) : new Channel(options);
    return new WatchedChannel(sensor, channel, monitor, this.#config.http !== undefined, this.#handlers);
  }

  /** What the router hands a channel's samples to. */
  #inletOf(channel: WatchedChannel): Inlet {
    return new SampleQueue(this.backlog, channel.fields.length, channel);
  }

  /** Gives a sensor that is overdue without ever having sent a channel, so that it can have an incident. */
  #openUnheard(seconds: number, isRefused: (rule: Rule) => boolean): void {
    const byRule = Map.groupBy(this.channels.values(), ({ sensor }) => sensor.rule);
    for (const channels of byRule.values()) {
      const standIn = channels.find(({ sensor, samplesEver }) => sensor.device === NO_DEVICE && samplesEver === 0);
      if (standIn && channels.length > 1) this.#remove(standIn);
    }
    for (const overdue of this.#unheard.tick(seconds, (rule) => byRule.has(rule) || isRefused(rule))) {
      const channel = this.isFull ? undefined : this.adopt(overdue.rule, overdue.source, undefined, {});
      if (channel) channel.silence.quiet = overdue.seconds - seconds;
    }
  }

  #remove(channel: WatchedChannel): void {
    this.withdraw(channel);
    this.dismiss(channel);
  }

  #openAfresh(sensor: Sensor): WatchedChannel {
    const { name, wantedName, topic } = sensor;
    const watched = this.#add(sensor, {});
    const { log } = this.#handlers;
    const shown = excerpt(name, 200);
    // Once topics come and go without end, a line for each would fill the card.
    if (++this.#opened > this.#config.limits.channels) log("debug", `New channel ${shown}`);
    else if (name === wantedName) log("info", `New channel ${shown}`, { topic: topic.slice(0, 200) });
    else {
      const clash = `Two sensors ask for the name ${excerpt(wantedName)}`;
      log("warn", `${clash}, so the one on ${excerpt(topic)} is ${shown}. Put more wildcards in "name"`);
    }
    return watched;
  }

  #evictOne(): boolean {
    if (this.#idle.length > 0) this.backlog.flush();
    let victim: WatchedChannel | undefined;
    while ((victim = this.#idle.pop()) && !isIdle(victim));
    if (!victim) return false;
    if (victim.samplesEver < WARM_UP_SAMPLES) {
      this.#quietLog(
        "warn",
        "The channels are at limits.channels, so idle ones that never finished warm-up give way to new ones",
      );
    } else {
      const shown = excerpt(victim.name);
      this.#handlers.log("warn", `Channel ${shown} has been silent for a day, and gives way to a new one`);
    }
    this.#remove(victim);
    return true;
  }
}

/** A machine that needs a person does not give way, however quiet its sensor is. */
function isIdle(channel: WatchedChannel): boolean {
  const { samplesEver, quietSeconds, silence, monitor } = channel;
  const wait = Math.max(samplesEver < WARM_UP_SAMPLES ? IDLE_WHILE_NEW : IDLE_WHEN_ESTABLISHED, 2 * silence.longestGap);
  return quietSeconds >= wait &&
    (monitor.condition !== "incident" || channel.condition().incidents.every(({ kind }) => kind === "silent"));
}
