import { fillFilter, matchTopic } from "../common/topics.ts";
import type { ChannelConfig } from "../config/schema/config.ts";
import { createDecoder, type Decoder } from "../payload/decoder.ts";
import { fieldNames, pathsOf } from "../payload/fields.ts";
import { Sampler } from "../payload/sparkplug/sampler.ts";
import { type Address, dataTopic, lifeFilters, nameOf, parseTopic, reachOf } from "../payload/sparkplug/topics.ts";
import type { PayloadLimits } from "../payload/types.ts";
import { channelName, type Source } from "./names.ts";

/** All that an entry of `channels` subscribes to. Its own filters come first, and then Sparkplug's births and deaths. */
export function filtersOf(config: ChannelConfig): string[] {
  return [...writtenFilters(config), ...(config.format === "sparkplug" ? lifeFilters(config.topic!) : [])];
}

/** The filters that an entry names: one, or one for each field of a join. */
export function writtenFilters(config: ChannelConfig): string[] {
  return config.topics ? Object.values(config.topics) : [config.topic!];
}

/** One entry of `channels`, ready to take messages. */
export class Rule {
  /** Its place in `channels`. */
  index: number;
  readonly config: ChannelConfig;
  readonly filters: string[];
  readonly fields: string[];
  readonly decode: Decoder;
  /** With the format `sparkplug`, this takes the place of `decode`. */
  readonly sampler: Sampler | undefined;
  readonly hasOwnTimes: boolean;
  /** Holds each sample on its way to a channel. */
  readonly sample: Float64Array;
  /** For each filter, whether any message has matched it. */
  readonly delivered: boolean[];

  constructor(config: ChannelConfig, index: number, limits: PayloadLimits) {
    this.index = index;
    this.config = config;
    this.filters = writtenFilters(config);
    this.delivered = this.filters.map(() => false);
    this.fields = fieldNames(config);
    this.sample = new Float64Array(this.fields.length);
    this.decode = createDecoder(config, limits);
    this.sampler = config.format === "sparkplug" ? samplerFor(config) : undefined;
    this.hasOwnTimes = config.time !== undefined || this.sampler !== undefined;
  }

  /** If the filter at this place takes the topic, the topic that stands for its sensor. */
  sourceTopic(filter: number, topic: string): string | undefined {
    if (this.sampler) return this.#dataTopicOf(parseTopic(topic));
    const captures = matchTopic(this.filters[filter], topic);
    return captures && (filter === 0 ? topic : fillFilter(this.filters[0], captures));
  }

  /** The name that a source asks for, or undefined if it is not one of this entry's. */
  nameFor(source: Source): string | undefined {
    const captures = matchTopic(this.filters[0], source.topic);
    const fits = (source.device === undefined) === (this.config.device === undefined);
    if (!captures || !fits) return undefined;
    if (!this.sampler) return channelName(this.config.name, source, captures);
    const address = parseTopic(source.topic);
    if (!address || this.#dataTopicOf(address) !== source.topic) return undefined;
    const device = this.config.name === undefined ? undefined : address.device ?? address.node;
    return channelName(this.config.name, { topic: nameOf(address), device }, captures);
  }

  #dataTopicOf(address: Address | undefined): string | undefined {
    if (!address || this.config.ignoreDevices?.includes(address.device ?? address.node)) return undefined;
    const topic = dataTopic(address);
    return matchTopic(this.filters[0], topic) && topic;
  }
}

function samplerFor(config: ChannelConfig): Sampler {
  const { group, node, device } = reachOf(config.topic!);
  const isWide = /[+#]/.test(group + node + device);
  return new Sampler(pathsOf(config), { requestsRebirth: config.requestRebirth, isWide });
}
