import { Channel } from "../channel/channel.ts";
import { WARM_UP_SAMPLES } from "../channel/warm_up.ts";
import { excerpt } from "../common/excerpt.ts";
import type { Log } from "../common/log.ts";
import { withoutRepeats } from "../common/quiet_log.ts";
import type { Config } from "../config/schema/config.ts";
import { loadReferences } from "../recording/reference.ts";
import { Router, type Sensor } from "../routing/router.ts";
import { Backlog, SampleQueue } from "./backlog.ts";
import type { AlarmEvent } from "./events.ts";
import { Rejections } from "./rejections.ts";
import { WatchedChannel } from "./watched_channel.ts";

/** Seconds of quiet after which a channel may give way to a new one: in its first warm-up, and later. */
const IDLE_WHILE_NEW = 10;
const IDLE_WHEN_ESTABLISHED = 86_400;

export type Inlet = SampleQueue<WatchedChannel>;

export interface RosterHandlers {
  log: Log;
  raise(event: AlarmEvent): void;
  onEvicted(channel: WatchedChannel): void;
}

/** The agent's channels, up to their limit. */
export class Roster {
  readonly channels = new Map<string, WatchedChannel>();
  readonly router: Router<Inlet>;
  readonly backlog = new Backlog();
  readonly rejections: Rejections;
  readonly references: (Float64Array | undefined)[];
  readonly #config: Config;
  readonly #handlers: RosterHandlers;
  readonly #quietLog: Log;
  /** Channels that may give way, the first to go last. */
  #idle: WatchedChannel[] = [];
  #opened = 0;

  constructor(config: Config, handlers: RosterHandlers) {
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

  /** Takes on a sensor, with a new detector or one that carries on from a snapshot. */
  open(sensor: Sensor, snapshot?: Float64Array): WatchedChannel {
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
    this.backlog.countMessage(now);
    this.router.accept(topic, payload, now, retained);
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
    return overdue;
  }

  #openAfresh(sensor: Sensor): WatchedChannel {
    const { name, wantedName, topic } = sensor;
    const watched = this.open(sensor);
    // Once topics come and go without end, a line for each would fill the card.
    if (++this.#opened > this.#config.limits.channels) this.#handlers.log("debug", `New channel ${excerpt(name, 200)}`);
    else if (name === wantedName) {
      this.#handlers.log("info", `New channel ${excerpt(name, 200)}`, { topic: topic.slice(0, 200) });
    } else {this.#handlers.log(
        "warn",
        `Two sensors ask for the name ${excerpt(wantedName)}, so the one on ${excerpt(topic)} is ${
          excerpt(name, 200)
        }. Put more wildcards in "name"`,
      );}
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
    } else {this.#handlers.log(
        "warn",
        `Channel ${excerpt(victim.name)} has been silent for a day, and gives way to a new one`,
      );}
    this.router.forget(victim.sensor);
    this.channels.delete(victim.name);
    this.#handlers.onEvicted(victim);
    victim.channel[Symbol.dispose]();
    return true;
  }
}

function isIdle({ samples, quietSeconds, pace }: WatchedChannel): boolean {
  return quietSeconds >=
    Math.max(samples < WARM_UP_SAMPLES ? IDLE_WHILE_NEW : IDLE_WHEN_ESTABLISHED, 2 * pace.longestGap);
}
