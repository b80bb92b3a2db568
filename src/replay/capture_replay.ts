import { excerpt } from "../common/excerpt.ts";
import { counted } from "../common/format.ts";
import { InputError } from "../common/input_error.ts";
import type { Reason } from "../payload/types.ts";
import { readCapture } from "../recording/capture.ts";
import type { LineSource } from "../recording/line_source.ts";
import { loadReferences } from "../recording/reference.ts";
import { describeRejection } from "../routing/rejection_text.ts";
import { type Receiver, Router } from "../routing/router.ts";
import { filtersOf } from "../routing/rule.ts";
import type { Replayed, ReplayOptions } from "./replay.ts";
import { ReplayedChannel } from "./replayed_channel.ts";
import { chosenCondition } from "./table_channel.ts";

export function replayCapture(source: LineSource, options: ReplayOptions): Promise<Replayed[]> {
  const { config, channel: wanted, rateHz, onNote } = options;
  const filters = config.channels.flatMap(filtersOf);
  if (filters.length === 0) {
    throw new InputError(
      `${source.name} holds MQTT messages. Give --config a file with the channels to read them through.`,
    );
  }
  if (options.columns) {
    throw new InputError(`${source.name} holds MQTT messages, so the config's fields stand in place of --columns`);
  }
  const references = loadReferences(config.channels);
  const channels: ReplayedChannel[] = [];
  const names: string[] = [];
  const rejected = new Map<Reason, { count: number; first: string }>();
  const router = new Router<Receiver>(config, {
    hasRoom: () => names.length < config.limits.channels,
    open({ name, rule }): Receiver {
      names.push(name);
      if (wanted !== undefined && name !== wanted) return { take: () => {} };
      if (options.plotted && channels.length > 0) {
        throw new InputError(
          `A plot shows one channel. Choose with --channel, from ${
            names.map((name) => excerpt(name)).join(", ")
          } and any others.`,
        );
      }
      const channelOptions = {
        name,
        fields: rule.fields,
        detector: rule.config.detector,
        reference: references[rule.index],
      };
      const condition = chosenCondition(name, rule.fields, rule.config, options);
      const replayed = new ReplayedChannel(channelOptions, condition, options);
      channels.push(replayed);
      return rateHz ? { take: (values) => replayed.take(values, replayed.channel.samples * 1000 / rateHz) } : replayed;
    },
    reject(rejection): void {
      if (!rejected.has(rejection.reason)) {
        rejected.set(rejection.reason, { count: 0, first: describeRejection(rejection) });
      }
      rejected.get(rejection.reason)!.count += rejection.count;
    },
  });
  const ownTopics = `${config.mqtt?.prefix ?? "judder"}/`;
  let messages = 0;
  const others = readCapture(source, filters, (topic, payload) => {
    messages++;
    if (!topic.startsWith(ownTopics)) router.accept(topic, payload, NaN);
  });

  onNote(
    `Read ${counted(messages, "message")} into ${
      counted(names.length, "channel")
    }, and passed over ${others} on other topics.`,
  );
  for (const { count, first } of rejected.values()) onNote(`${first} (${count} in all)`);
  if (channels.length > 0) return Promise.resolve(channels);
  const found = names.slice(0, 20).map((name) => excerpt(name)).join(", ");
  throw new InputError(
    found
      ? `No channel is named ${excerpt(wanted!)}. There are ${found}.`
      : `No message in ${source.name} gave a sample.`,
  );
}
