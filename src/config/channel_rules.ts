import * as v from "valibot";
import { excerpt } from "../common/excerpt.ts";
import { counted } from "../common/format.ts";
import { levelsOf, wildcardsOf } from "../common/topics.ts";
import { RecordReader } from "../payload/binary.ts";
import { formatOf } from "../payload/decoder.ts";
import { fieldsOf, pathsOf } from "../payload/fields.ts";
import { LONGEST_NAME } from "../payload/sparkplug/metric_table.ts";
import { sparkplugFilterProblem } from "../payload/sparkplug/topics.ts";
import { keyPath, type Report } from "./problems.ts";
import type { ChannelConfig } from "./schema/config.ts";
import { payloadPath } from "./schema/parts.ts";

/** Checks that the keys of one entry of `channels`, each valid by itself, make sense together. */
export function checkChannel(channel: ChannelConfig, prefix: string, report: Report): void {
  checkTopics(channel, prefix, report);
  if (channel.format === "sparkplug") checkSparkplug(channel, report);
  else checkFormat(channel, report);
}

function checkSparkplug(channel: ChannelConfig, report: Report): void {
  const { topic, fields } = channel;
  const problem = topic && sparkplugFilterProblem(topic);
  if (problem) report("topic", `${problem}, got ${excerpt(topic)}`);
  const names = pathsOf(channel);
  if (!fields) report("fields", 'is missing; the format "sparkplug" needs the names of the metrics to watch');
  if (new Set(names).size < names.length) report("fields", "must not name a metric twice");
  if (names.some(({ length }) => length > LONGEST_NAME)) {
    report("fields", `must name metrics of at most ${LONGEST_NAME} characters`);
  }
  for (const key of ["topics", "items", "where", "device", "time", "timeUnit", "dedupe", "binary"] as const) {
    if (channel[key]) report(key, 'has no effect with the format "sparkplug"');
  }
}

/** Says whether all are paths. The schema cannot judge them, since a metric's name may be any text. */
function checkPaths({ fields = [] }: ChannelConfig, report: Report): boolean {
  const faulty = Object.entries(fields).filter(([key, path]) => {
    const problem = v.safeParse(payloadPath, path).issues?.[0].message;
    if (problem) {
      report(keyPath(["fields", Array.isArray(fields) ? Number(key) : key]), `${problem}, got ${excerpt(path)}`);
    }
    return problem;
  });
  return faulty.length === 0;
}

function checkTopics(channel: ChannelConfig, prefix: string, report: Report): void {
  if (channel.topic && channel.topics) return report("topics", 'cannot stand beside "topic"');
  if (!channel.topic && !channel.topics) return report("topic", "is missing; it must be an MQTT filter");
  const key = channel.topic ? "topic" : "topics";
  const filters = channel.topic ? [channel.topic] : Object.values(channel.topics!);
  const own = filters.find((filter) => levelsOf(filter).join("/").startsWith(`${prefix}/`));
  if (own) report(key, `lies under mqtt.prefix, whose topics judder never reads, got ${excerpt(own)}`);

  if (new Set(filters.map((filter) => wildcardsOf(filter).join(""))).size > 1) {
    report(key, "must all have the same wildcards, to pair them by");
  }
  if (new Set(filters).size < filters.length) report(key, "must all differ");
  if (channel.topics && pathsOf(channel).length > 1) report("fields", 'must name one value at most beside "topics"');

  const wildcards = wildcardsOf(filters[0]).length;
  for (const [placeholder, inner] of channel.name?.matchAll(/\{([^{}]*)\}/g) ?? []) {
    if (inner === "device") {
      const hasDevices = channel.device || channel.format === "sparkplug";
      if (!hasDevices) report("name", 'has {device}, but the channel has no "device" key');
    } else if (!/^[1-9]\d*$/.test(inner)) {
      report("name", `has ${excerpt(placeholder)}; only {1}, {2}… and {device} exist`);
    } else if (Number(inner) > wildcards) {
      report("name", `has ${placeholder}, but the topic has ${counted(wildcards, "wildcard")}`);
    }
  }
}

function checkFormat(channel: ChannelConfig, report: Report): void {
  const { binary } = channel;
  const format = formatOf(channel);
  if (format === "binary" && !binary) report("binary", 'is missing; the format "binary" needs its layout');
  if (format !== "binary" && binary) report("binary", `has no effect with the format "${format}"`);
  if (channel.items && format !== "auto" && format !== "json") {
    report("items", `has no effect with the format "${format}"`);
  }
  if (channel.timeUnit && !channel.time) report("timeUnit", 'has no effect without "time"');
  if (channel.ignoreDevices && !channel.device) report("ignoreDevices", 'has no effect without "device"');
  if (channel.requestRebirth) report("requestRebirth", 'has no effect without "format": "sparkplug"');
  if (!checkPaths(channel, report) || !binary) return;

  if (binary.path && !binary.encoding) {
    report("binary.encoding", 'is missing; with a path it must be "hex" or "base64"');
  }
  for (const key of ["where", "device", "time", "dedupe"] as const) {
    if (channel[key] && !binary.path) report(key, "needs JSON around the bytes, and so binary.path");
  }
  const { span } = new RecordReader(binary, fieldsOf(channel));
  if (binary.stride && binary.stride < span) {
    report("binary.stride", `must be at least the fields' ${span} bytes, got ${binary.stride}`);
  }
}
