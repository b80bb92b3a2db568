import { fillFilter, matchTopic } from "../common/topics.ts";
import type { ChannelConfig } from "../config/schema/config.ts";
import { createDecoder, type Decoder } from "../payload/decoder.ts";
import { fieldNames } from "../payload/fields.ts";
import type { PayloadLimits } from "../payload/types.ts";
import { channelName, type Source } from "./names.ts";

/** The filters that an entry of `channels` subscribes to: one, or one for each field of a join. */
export function filtersOf(config: ChannelConfig): string[] {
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
  /** Holds each sample on its way to a channel. */
  readonly sample: Float64Array;
  /** For each filter, whether any message has matched it. */
  readonly delivered: boolean[];

  constructor(config: ChannelConfig, index: number, limits: PayloadLimits) {
    this.index = index;
    this.config = config;
    this.filters = filtersOf(config);
    this.delivered = this.filters.map(() => false);
    this.fields = fieldNames(config);
    this.sample = new Float64Array(this.fields.length);
    this.decode = createDecoder(config, limits);
  }

  /** If the filter at this place takes the topic, the topic that stands for its sensor. */
  sourceTopic(filter: number, topic: string): string | undefined {
    const captures = matchTopic(this.filters[filter], topic);
    return captures && (filter === 0 ? topic : fillFilter(this.filters[0], captures));
  }

  /** The name that a source asks for, or undefined if it is not one of this entry's. */
  nameFor(source: Source): string | undefined {
    const captures = matchTopic(this.filters[0], source.topic);
    const fits = (source.device === undefined) === (this.config.device === undefined);
    return captures && fits ? channelName(this.config.name, source, captures) : undefined;
  }
}
