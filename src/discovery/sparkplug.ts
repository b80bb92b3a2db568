import { MAX_FIELDS } from "../channel/settings.ts";
import { excerpt } from "../common/excerpt.ts";
import { listNames } from "../common/name_list.ts";
import { isTopicText } from "../common/topics.ts";
import { chooseMeasurements, describeLeftOut } from "../measurement/choose.ts";
import type { Group, LeftOut } from "../measurement/types.ts";
import { decodeMessage } from "../payload/sparkplug/message.ts";
import { Interest, type KnownMetric, MetricTable } from "../payload/sparkplug/metric_table.ts";
import { dataTopic, isFromHost, nameOf, parseTopic } from "../payload/sparkplug/topics.ts";
import { isContainer, isNumeric, isSeries, type Value } from "../payload/sparkplug/values.ts";
import { Refusal } from "../payload/types.ts";
import type { TopicSurvey } from "./survey.ts";

const [MOST_BYTES, MOST_SAMPLES] = [16 * 2 ** 20, 2 ** 20];
const VALUES_KEPT = 200;
const SENDERS_SHOWN = 5;
const HOUSEKEEPING = /^(?:bdSeq$|(?:Node|Device) (?:Control|Info)\/|Properties\/)/;

type SurveyedTopic = Pick<TopicSurvey, "topic" | "payloads">;

export interface SparkplugEntry {
  name?: string;
  topic: string;
  format: "sparkplug";
  fields: string[];
  unit?: Group["unit"];
}

export interface SparkplugProposal {
  /** For `channels`. */
  entries: SparkplugEntry[];
  /** The metrics that are proposed, by each topic of births or data that was heard. */
  watched: Map<string, string[]>;
  notes: string[];
}

/** What one node or device was heard to send. */
interface Heard {
  metrics: Map<KnownMetric, Value[]>;
  isBorn: boolean;
  hasUnknownAliases: boolean;
  usesAliases: boolean;
  refusal?: Refusal;
}

/** Proposes an entry for each group of like metrics of each node and device. */
export function proposeSparkplug(topics: readonly SurveyedTopic[]): SparkplugProposal {
  const { entries, watched, notes }: SparkplugProposal = { entries: [], watched: new Map(), notes: [] };
  const isSound = ({ topic }: SurveyedTopic): boolean => parseTopic(topic) !== undefined && isTopicText(topic);
  const odd = topics.filter((survey) => !isSound(survey) && !isFromHost(survey.topic)).map(({ topic }) => topic);
  const telling = topics.filter((survey) => isSound(survey) && parseTopic(survey.topic)!.kind !== "DEATH");
  const senders = Map.groupBy(telling, ({ topic }) => dataTopic(parseTopic(topic)!));
  const takenNames = new Set(senders.keys().map((topic) => nameOf(parseTopic(topic)!)));
  const [unborn, partlyHeard, aliased]: string[][] = [[], [], []];
  for (const [topic, surveys] of senders) {
    const sender = nameOf(parseTopic(topic)!);
    const heard = listen(surveys);
    const { groups, leftOut } = choose(heard.metrics);
    for (const { label, names, unit } of groups) {
      const name = groups.length > 1 ? claim(`${sender}/${label}`.replace(/[{}]/g, "_"), takenNames) : undefined;
      entries.push({ ...name && { name }, topic, format: "sparkplug", fields: names, ...unit && { unit } });
    }
    if (groups.length > 0) surveys.forEach(({ topic }) => watched.set(topic, groups.flatMap(({ names }) => names)));
    if (leftOut.length > 0) notes.push(`Left out of ${excerpt(sender)}: ${describeLeftOut(leftOut)}.`);
    if (heard.refusal) notes.push(`A message of ${excerpt(sender)} cannot be read: ${heard.refusal.detail}.`);
    if (!heard.isBorn && heard.hasUnknownAliases) unborn.push(sender);
    else if (groups.length > 0 && !heard.isBorn) partlyHeard.push(sender);
    else if (groups.length > 0 && heard.usesAliases) aliased.push(sender);
  }
  const note = (names: string[], sentence: (list: string) => string): void => {
    if (names.length > 0) notes.push(sentence(listNames(names, SENDERS_SHOWN)));
  };
  const getBirth = "While discover listens, restart the edge node or request a rebirth from your SCADA host.";
  const allowAsking = 'Add "requestRebirth": true to let judder ask for one.';
  note(unborn, (list) => `Only aliases were heard from ${list}, and their names are in a birth message. ${getBirth}`);
  note(
    partlyHeard,
    (list) => `No birth was heard from ${list}, so metrics that did not change are missing. ${getBirth}`,
  );
  note(aliased, (list) => `After each start, judder needs a birth to read the aliases of ${list}. ${allowAsking}`);
  note(odd, (list) => `Left out, as no topic of a Sparkplug node or device: ${list}.`);
  return { entries, watched, notes };
}

function listen(surveys: SurveyedTopic[]): Heard {
  const table = new MetricTable(new Interest(undefined, MOST_SAMPLES));
  const heard: Heard = { metrics: new Map(), isBorn: false, hasUnknownAliases: false, usesAliases: false };
  const payloadsOf = (kind: string): Uint8Array[] =>
    surveys.filter(({ topic }) => parseTopic(topic)!.kind === kind).flatMap(({ payloads }) => payloads);
  const values = new Map<KnownMetric, Value[]>();
  const read = (payload: Uint8Array, isBirth: boolean): void => {
    try {
      const message = decodeMessage(payload, MOST_BYTES);
      const { readings, unknownAlias } = table.read(message, isBirth);
      heard.usesAliases ||= message.metrics.some(({ alias }) => alias);
      heard.hasUnknownAliases ||= unknownAlias !== undefined;
      for (const { metric, value } of readings) {
        if (!values.has(metric)) values.set(metric, []);
        if (values.get(metric)!.length < VALUES_KEPT) values.get(metric)!.push(value);
      }
    } catch (refusal) {
      if (!(refusal instanceof Refusal)) throw refusal;
      heard.refusal ??= refusal;
    }
  };
  for (const payload of payloadsOf("BIRTH")) read(payload, true);
  for (const payload of payloadsOf("DATA")) read(payload, false);
  for (const metric of table.metrics.values()) heard.metrics.set(metric, values.get(metric) ?? []);
  return { ...heard, isBorn: table.isBorn };
}

function choose(metrics: Heard["metrics"]): { groups: Group[]; leftOut: LeftOut[] } {
  const own = [...metrics].filter(([{ name, type }]) => !HOUSEKEEPING.test(name) && !isContainer(type));
  const givesNumbers = ([{ type }, values]: typeof own[number]): boolean =>
    isNumeric(type) || type === 0 && values.some((value) => typeof value === "number");
  const isText = ([, values]: typeof own[number]): boolean =>
    values.some((value) => value instanceof Refusal && value.reason === "not_a_number");
  const usable = new Set(own.filter((entry) => givesNumbers(entry) && !isText(entry)));
  const leftOut = own.filter((entry) => !usable.has(entry)).map((entry) => ({
    name: entry[0].name,
    reason: entry[0].type === 0 && !isText(entry) ? "its datatype is in the birth" : "not a number",
  }));
  // Arrays make samples together only if they are as long as each other.
  const lengthOf = ([{ type }, values]: typeof own[number]): number | undefined =>
    isSeries(type) ? values.findLast((value) => value instanceof Float64Array)?.length ?? 0 : undefined;
  const choices = [...Map.groupBy(usable, lengthOf).values()].map((alike) =>
    chooseMeasurements(alike.map(([{ name, unit }, values]) => ({ name, unit, values: numbersIn(values) })))
  );
  return {
    groups: choices.flatMap(({ groups }) => groups).flatMap(withinTheLimit),
    leftOut: [...choices.flatMap(({ leftOut }) => leftOut), ...leftOut],
  };
}

function numbersIn(values: Value[]): number[] {
  const spread = (value: Value): unknown => value instanceof Float64Array ? [...value.subarray(0, VALUES_KEPT)] : value;
  return values.flatMap(spread).filter(Number.isFinite).slice(0, VALUES_KEPT) as number[];
}

function withinTheLimit(group: Group): Group[] {
  const length = Math.ceil(group.names.length / MAX_FIELDS);
  return Array.from(
    { length },
    (_, at) => ({ ...group, names: group.names.slice(at * MAX_FIELDS, (at + 1) * MAX_FIELDS) }),
  );
}

function claim(wanted: string, taken: Set<string>): string {
  let name = wanted;
  for (let count = 2; taken.has(name); count++) name = `${wanted}_${count}`;
  taken.add(name);
  return name;
}
