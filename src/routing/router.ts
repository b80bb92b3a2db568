import { matchTopic } from "../common/topics.ts";
import type { Config } from "../config/schema/config.ts";
import type { Batch, Problem } from "../payload/batch.ts";
import { isSparkplug, SPARKPLUG_ADVICE } from "../payload/sparkplug.ts";
import { isFromHost, parseTopic } from "../payload/sparkplug/topics.ts";
import { Join } from "./join.ts";
import { type Source, withSuffix } from "./names.ts";
import { LatestMessages, Repeats } from "./repeats.ts";
import { Rule } from "./rule.ts";
import { SparkplugNodes } from "./sparkplug_nodes.ts";

const LONGEST_CACHED_TOPIC = 256;
const RETAINED: Problem = { reason: "retained", count: 1, detail: "it is retained, so it may be old" };

/** One sensor, as its messages and the config define it. */
export interface Sensor extends Source {
  rule: Rule;
  /** Unique among the router's sensors. */
  name: string;
  /** The name that it would have, had another sensor not taken it. */
  wantedName: string;
  /** Its latest keys, if it has `dedupe`. */
  repeats: Repeats | undefined;
}

/** Takes one sensor's samples. */
export interface Receiver {
  /** `values` is reused for the next sample. */
  take(values: Float64Array, time: number): void;
  /** Takes a whole message's samples, row after row, where that is quicker. */
  takeMany?(rows: Float64Array, count: number, times: Float64Array): void;
  /** The sensor is known to be gone, so there is no need to wait for its silence. `cause` is a sentence. */
  fallSilent?(cause: string): void;
}

/** A message, or a part of one, that was not used. */
export interface Rejection<Target> extends Problem {
  topic: string;
  payload: Uint8Array;
  /** The channel that it was meant for, if there is one yet. */
  receiver: Target | undefined;
}

export interface RouterHandlers<Target> {
  /** Whether another channel may be opened. The handler may `forget` one to make room. */
  hasRoom(): boolean;
  open(sensor: Sensor): Target;
  reject(rejection: Rejection<Target>): void;
}

interface Entry<Target> {
  sensor: Sensor;
  receiver: Target | undefined;
  join: Join | undefined;
}

interface Route<Target> {
  rule: Rule;
  filter: number;
  sourceTopic: string;
  isSparkplug: boolean;
  /** The channel of the latest message, and its device. */
  entry: Entry<Target> | undefined;
  device: string | undefined;
}

/** Takes each message to the channels that it is meant for, once each, opening them as their sensors appear. */
export class Router<Target extends Receiver> {
  readonly latest = new LatestMessages();
  readonly sparkplug: SparkplugNodes;
  #rules: Rule[];
  readonly #handlers: RouterHandlers<Target>;
  readonly #channelLimit: number;
  readonly #routes = new Map<string, Route<Target>[]>();
  readonly #latestRoutes: { topic?: string; routes: Route<Target>[] } = { routes: [] };
  #entries = new Map<string, Entry<Target>>();
  readonly #names = new Set<string>();

  constructor({ channels, limits }: Pick<Config, "channels" | "limits">, handlers: RouterHandlers<Target>) {
    this.#rules = channels.map((config, index) => new Rule(config, index, limits));
    this.#handlers = handlers;
    this.#channelLimit = limits.channels;
    this.sparkplug = new SparkplugNodes(limits, {
      hasChannel: (rule, topic) => this.#entries.has(keyOf(rule, { topic })),
      fallSilent: (isGone, cause) => {
        for (const { sensor, receiver } of [...this.#entries.values()]) {
          if (sensor.rule.sampler && isGone(parseTopic(sensor.topic)!)) receiver?.fallSilent?.(cause);
        }
      },
    });
    this.sparkplug.watch(this.#rules);
  }

  get rules(): Rule[] {
    return this.#rules;
  }

  /** The sensors of a rule that stays lose nothing. Those of any other must have been forgotten. */
  set rules(rules: Rule[]) {
    this.#rules = rules;
    rules.forEach((rule, index) => rule.index = index);
    this.#entries = new Map(this.#entries.values().map((entry) => [keyOf(entry.sensor.rule, entry.sensor), entry]));
    this.#routes.clear();
    this.#latestRoutes.topic = undefined;
    this.sparkplug.watch(rules);
  }

  /** Takes a message that arrived at a time in milliseconds, or NaN. Only QoS 1 says if it may be `redelivered`. */
  accept(topic: string, payload: Uint8Array, arrival: number, retained = false, redelivered?: boolean): void {
    // A fast sensor's messages come in a row, and comparing a topic costs less than looking it up.
    const latest = this.#latestRoutes;
    if (latest.topic !== topic) {
      latest.routes = this.#routes.get(topic) ?? this.#findRoutes(topic);
      latest.topic = topic;
    }
    const { routes } = latest;
    if (this.sparkplug.isInUse && this.#acceptSparkplug(routes, topic, payload, arrival, retained)) return;
    for (const route of routes) {
      if (retained) {
        this.#reject(route, topic, payload, RETAINED);
      } else if (route.isSparkplug) {
        this.#reject(route, topic, payload, { reason: "unsupported", count: 1, detail: SPARKPLUG_ADVICE });
      } else {
        const batch = route.rule.decode(payload, arrival);
        if (redelivered !== undefined) this.#dropIfTaken(route.rule, topic, batch, redelivered);
        this.#deliver(route, batch, arrival);
        for (const problem of batch.problems) this.#reject(route, topic, payload, problem);
      }
    }
  }

  /** Opens a channel for a sensor known from before, under its old name if that is given and free, unless it has one. */
  adopt(rule: Rule, source: Source, name: string | undefined, open: (sensor: Sensor) => Target): Target | undefined {
    return this.#entries.has(keyOf(rule, source)) ? undefined : this.#open(rule, source, name, open).receiver;
  }

  /** Drops a sensor. Its next message opens a new channel. */
  forget(sensor: Sensor): void {
    const key = keyOf(sensor.rule, sensor);
    this.#entries.get(key)!.receiver = undefined;
    this.#entries.delete(key);
    this.#names.delete(sensor.name);
  }

  /** Says whether an entry of the format `sparkplug` has dealt with the message. */
  #acceptSparkplug(
    all: Route<Target>[],
    topic: string,
    payload: Uint8Array,
    arrival: number,
    retained: boolean,
  ): boolean {
    if (!isSparkplug(topic)) return false;
    const address = parseTopic(topic);
    if (!address) {
      if (isFromHost(topic)) return true;
      if (!this.#rules.some(({ sampler, filters }) => sampler && matchTopic(filters[0], topic))) return false;
      const detail = "its topic is not of the form spBv1.0/<group>/<type>/<node>, with a device just for the D types";
      this.#handlers.reject({ reason: "unsupported", count: 1, detail, topic, payload, receiver: undefined });
      return true;
    }
    const routes = all.filter(({ rule }) => rule.sampler);
    if (routes.length === 0 && !this.sparkplug.concerns(address)) return false;
    if (retained) {
      this.sparkplug.acceptRetained(address, payload, routes.length > 0);
      for (const route of routes) this.#reject(route, topic, payload, RETAINED);
      return true;
    }
    this.sparkplug.accept(address, payload, routes, (route, batch) => {
      this.#deliver(route, batch, arrival);
      for (const problem of batch.problems) this.#reject(route, topic, payload, problem);
    });
    return true;
  }

  #dropIfTaken({ config, index }: Rule, topic: string, batch: Batch, redelivered: boolean): void {
    if (config.dedupe === undefined || batch.count === 0 || batch.keys[0] === undefined) return;
    const message = JSON.stringify([index, topic, config.device && batch.devices[0], batch.keys[0]]);
    if (!this.latest.note(message) || !redelivered) return;
    for (; batch.count > 0; batch.count--) batch.note("repeat", () => "the broker has sent it before");
  }

  #deliver(route: Route<Target>, batch: Batch, arrival: number): void {
    const { config } = route.rule;
    if (config.topics && config.device === undefined && batch.count > 1) {
      batch.note("wrong_length", () => `it holds ${batch.count} values, and "topics" joins one value a message`);
      batch.count = 0;
    }
    if (batch.count === 0) route.entry?.join?.add(route.filter, NaN);
    const { values } = batch;
    const isOneRun = batch.count > 1 && config.device === undefined && config.dedupe === undefined;
    const receiver = isOneRun ? this.#entryFor(route, undefined)?.receiver : undefined;
    if (receiver?.takeMany) {
      return receiver.takeMany(values, batch.count, batch.timesOr(arrival, route.rule.hasOwnTimes));
    }
    for (let at = 0; at < batch.count; at++) {
      const entry = this.#entryFor(route, config.device === undefined ? undefined : batch.devices[at]);
      if (!entry) {
        batch.note("channel_limit", () => `there are already the ${this.#channelLimit} channels of limits.channels`);
        continue;
      }
      const key = config.dedupe === undefined ? undefined : batch.keys[at];
      if (key !== undefined && entry.sensor.repeats!.isRepeat(`${route.filter} ${key}`, batch.count)) {
        batch.note("repeat", () => `its ${config.dedupe} has been seen already`);
        continue;
      }
      const { join } = entry;
      const sample = join?.sample ?? route.rule.sample;
      if (!join) { for (let i = 0; i < sample.length; i++) sample[i] = values[at * sample.length + i]; }
      else if (!join.add(route.filter, values[at])) continue;
      const ownTime = route.rule.hasOwnTimes ? batch.times[at] : NaN;
      entry.receiver!.take(sample, Number.isNaN(ownTime) ? arrival : ownTime);
    }
  }

  #entryFor(route: Route<Target>, device: string | undefined): Entry<Target> | undefined {
    if (route.entry?.receiver && route.device === device) return route.entry;
    const source = { topic: route.sourceTopic, device };
    route.device = device;
    route.entry = this.#entries.get(keyOf(route.rule, source));
    if (!route.entry && this.#handlers.hasRoom()) {
      route.entry = this.#open(route.rule, source, undefined, this.#handlers.open);
    }
    return route.entry;
  }

  #open(rule: Rule, source: Source, oldName: string | undefined, open: (sensor: Sensor) => Target): Entry<Target> {
    const key = keyOf(rule, source);
    const wantedName = rule.nameFor(source)!;
    let name = oldName ?? wantedName;
    while (this.#names.has(name)) name = withSuffix(wantedName, key + name);
    const join = rule.config.topics ? new Join(rule.fields.length) : undefined;
    const repeats = rule.config.dedupe === undefined ? undefined : new Repeats();
    const sensor = { ...source, rule, name, wantedName, repeats };
    const entry = { sensor, receiver: open(sensor), join };
    this.#names.add(name);
    this.#entries.set(key, entry);
    return entry;
  }

  #findRoutes(topic: string): Route<Target>[] {
    const routes = this.rules.flatMap((rule) =>
      rule.filters.flatMap((_, filter) => {
        const sourceTopic = rule.sourceTopic(filter, topic);
        if (sourceTopic === undefined) return [];
        rule.delivered[filter] = true;
        const entry = this.#entries.get(keyOf(rule, { topic: sourceTopic }));
        return { rule, filter, sourceTopic, isSparkplug: isSparkplug(topic), entry, device: undefined };
      })
    );
    // A wildcard may see endless topics.
    if (this.#routes.size >= 4 * this.#channelLimit + 1000) this.#routes.clear();
    if (topic.length <= LONGEST_CACHED_TOPIC) this.#routes.set(topic, routes);
    return routes;
  }

  #reject(route: Route<Target>, topic: string, payload: Uint8Array, problem: Problem): void {
    // Where devices share a topic, a bad message could be any one's.
    const receiver = route.rule.config.device === undefined ? route.entry?.receiver : undefined;
    this.#handlers.reject({ ...problem, topic, payload, receiver });
  }
}

function keyOf(rule: Rule, { topic, device }: Source): string {
  return JSON.stringify([rule.index, topic, device]);
}
