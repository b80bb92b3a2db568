import { Channel } from "../channel/channel.ts";
import { WARM_UP_SAMPLES } from "../channel/warm_up.ts";
import { excerpt } from "../common/excerpt.ts";
import { messageOf } from "../common/input_error.ts";
import type { Log } from "../common/log.ts";
import { withoutRepeats } from "../common/quiet_log.ts";
import type { Config } from "../config/schema/config.ts";
import { loadReferences } from "../recording/reference.ts";
import { Router, type Sensor } from "../routing/router.ts";
import { Backlog, SampleQueue } from "./backlog.ts";
import type { AlarmEvent } from "./events.ts";
import { warnOfQuietFilters } from "./filter_advice.ts";
import { Rejections } from "./rejections.ts";
import type { FilterReport } from "./report.ts";
import { WatchedChannel } from "./watched_channel.ts";

/** Seconds of quiet after which a channel may give way to a new one: in its first warm-up, and later. */
const IDLE_WHILE_NEW = 10;
const IDLE_WHEN_ESTABLISHED = 86_400;
const TICKS_BETWEEN_SUMMARIES = 3600;
const TICKS_BEFORE_DOUBTING_A_FILTER = 30;

export type Inlet = SampleQueue<WatchedChannel>;

export interface OpenChannelsHandlers {
  log: Log;
  raise(event: AlarmEvent): void;
  onEvicted(channel: WatchedChannel): void;
}

/** The agent's channels, up to their limit. */
export class OpenChannels {
  readonly channels = new Map<string, WatchedChannel>();
  readonly router: Router<Inlet>;
  readonly backlog = new Backlog();
  readonly rejections: Rejections;
  readonly references: (Float64Array | undefined)[];
  messages = 0;
  readonly #config: Config;
  readonly #handlers: OpenChannelsHandlers;
  readonly #quietLog: Log;
  /** Channels that may give way, the first to go last. */
  #idle: WatchedChannel[] = [];
  #opened = 0;
  #ticks = 0;

  constructor(config: Config, handlers: OpenChannelsHandlers) {
    this.#config = config;
    this.#handlers = handlers;
    this.#quietLog = withoutRepeats(handlers.log);
    this.references = loadReferences(config.channels);
    this.rejections = new Rejections(handlers.log);
    this.router = new Router<Inlet>(config, {
      hasRoom: () => !this.isFull || this.#evictOne(),
      open: (sensor) => this.inletOf(this.#openAfresh(sensor)),
      reject: (rejection) => this.rejections.add(rejection, rejection.receiver?.receiver),
    });
  }

  get isFull(): boolean {
    return this.channels.size >= this.#config.limits.channels;
  }

  get filters(): FilterReport[] {
    return this.router.rules.flatMap((rule) =>
      rule.filters.map((filter, at) => ({ filter, delivered: rule.delivered[at] }))
    );
  }

  /** Takes on a sensor, with a new detector or one that carries on from a snapshot. */
  add(sensor: Sensor, snapshot?: Float64Array): WatchedChannel {
    const { name, rule } = sensor;
    const options = {
      name,
      fields: rule.fields,
      detector: rule.config.detector,
      reference: this.references[rule.index],
    };
    const channel = snapshot ? Channel.restore(options, snapshot) : new Channel(options);
    const watched = new WatchedChannel(sensor, channel, this.#config.http !== undefined, this.#handlers.raise);
    this.channels.set(name, watched);
    return watched;
  }

  /** What the router hands a channel's samples to. */
  inletOf(channel: WatchedChannel): Inlet {
    return new SampleQueue(this.backlog, channel.fields.length, channel);
  }

  /** Takes a message that has just arrived. */
  accept(topic: string, payload: Uint8Array, retained: boolean): void {
    const now = Date.now();
    this.messages++;
    this.backlog.countMessage(now);
    try {
      this.router.accept(topic, payload, now, retained);
    } catch (error) {
      this.#quietLog("error", `Cannot take a message: ${messageOf(error)}`, { topic: topic.slice(0, 200) });
    }
  }

  countLoss(name: string): void {
    const channel = this.channels.get(name);
    if (channel) channel.lostEvents++;
  }

  /** Lets seconds of listening pass. Returns true if the broker should be asked for a sign of life. */
  tick(seconds: number, heard: number, refusedFilters: readonly string[]): boolean {
    this.backlog.flush();
    let overdue = false;
    for (const channel of this.channels.values()) {
      // A sensor that the agent is not allowed to hear is not silent.
      if (refusedFilters.some((filter) => channel.sensor.rule.filters.includes(filter))) channel.restartWait();
      overdue = channel.tick(seconds, heard) || overdue;
    }
    this.#idle = !this.isFull
      ? []
      : this.channels.values().filter(isIdle).toArray().sort((first, second) =>
        Math.min(second.samples, WARM_UP_SAMPLES) - Math.min(first.samples, WARM_UP_SAMPLES) ||
        first.quietSeconds - second.quietSeconds
      );
    if (++this.#ticks % TICKS_BETWEEN_SUMMARIES === 0) this.rejections.summarise();
    if (this.#ticks === TICKS_BEFORE_DOUBTING_A_FILTER) warnOfQuietFilters(this.filters, this.#handlers.log);
    return overdue;
  }

  #openAfresh(sensor: Sensor): WatchedChannel {
    const { name, wantedName, topic } = sensor;
    const watched = this.add(sensor);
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
    if (victim.samples < WARM_UP_SAMPLES) {
      this.#quietLog(
        "warn",
        "The channels are at limits.channels, so idle ones that never finished warm-up give way to new ones",
      );
    } else {
      const shown = excerpt(victim.name);
      this.#handlers.log("warn", `Channel ${shown} has been silent for a day, and gives way to a new one`);
    }
    this.router.forget(victim.sensor);
    this.channels.delete(victim.name);
    this.#handlers.onEvicted(victim);
    victim.channel[Symbol.dispose]();
    return true;
  }
}

function isIdle({ samples, quietSeconds, silence }: WatchedChannel): boolean {
  return quietSeconds >=
    Math.max(samples < WARM_UP_SAMPLES ? IDLE_WHILE_NEW : IDLE_WHEN_ESTABLISHED, 2 * silence.longestGap);
}
