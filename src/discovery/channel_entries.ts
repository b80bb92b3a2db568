import { isTopicText, matchTopic } from "../common/topics.ts";
import { classify } from "../measurement/classify.ts";
import { unitByGravity } from "../measurement/acceleration_unit.ts";
import type { Entry } from "./entry.ts";
import type { Finding } from "./recognise.ts";

/** An x, y or z that stands apart from the letters around it, as in accel_x. */
const AXIS_IN_TOPIC = /(?<=^|[/_.-]|acc|accel)[xyz](?=$|[/_.-])/;
const AXES = ["x", "y", "z"];
/** Stands for the axis in a joined topic. No topic can hold it. */
const AXIS = "\0";
/** Sensors whose rates differ by less share one. */
const SAME_RATE = 1.03;

export type ProposedChannel = Entry["settings"] & { name?: string; topic?: string; topics?: Record<string, string> };

interface Sensor {
  topic: string;
  /** Its topic, or what the topics of its axes share. */
  pattern: string;
  /** Set where its topic has other entries. */
  label: string | undefined;
  settings: Entry["settings"];
  /** The same for sensors that one entry can serve. */
  kind: string;
}

/** Entries for `channels`: axes on topics of their own are joined, and like topics share a wildcard. */
export function channelEntries(findings: Finding[]): ProposedChannel[] {
  const bare = new Map(
    findings.filter(({ bareValues, entries }) => bareValues && entries[0]?.watched[0] === "value").map((
      one,
    ) => [one.heard.topic, one]),
  );
  const sensors = findings.flatMap((finding) => finding.entries.map((entry) => sensorOf(finding, entry, bare)));
  const withNumbers = findings.filter(({ entries, leftOut }) => entries.length + leftOut.length > 0);
  const topicsUnder = topicFinder(withNumbers.map(({ heard }) => heard.topic));
  return [...Map.groupBy(sensors, ({ kind }) => kind).values()].flatMap((alike) => {
    const own = new Set(alike.map(({ topic }) => topic));
    const isSafe = (filter: string): boolean => topicsUnder(filter.replace(AXIS, "x")).every((topic) => own.has(topic));
    const rates = alike.map(({ settings }) => settings.rateHz ?? NaN).sort((first, second) => first - second);
    const rateHz = Math.max(...rates) < SAME_RATE * Math.min(...rates) ? rates[rates.length >> 1] : undefined;
    const units = new Set(alike.flatMap(({ settings }) => settings.unit ?? []));
    const { label, settings: { rateHz: _rate, unit: _unit, ...settings } } = alike[0];
    const measured = { ...rateHz && { rateHz }, ...units.size === 1 && { unit: [...units][0] } };
    return fold([...new Set(alike.map(({ pattern }) => pattern))], isSafe).map((filter): ProposedChannel => {
      if (filter.includes(AXIS)) {
        return { topics: Object.fromEntries(AXES.map((axis) => [axis, filter.replace(AXIS, axis)])), ...measured };
      }
      return { ...label && { name: nameFor(filter, label, settings.device) }, topic: filter, ...settings, ...measured };
    });
  });
}

function sensorOf(
  { heard: { topic }, entries, bareValues }: Finding,
  entry: Entry,
  bare: Map<string, Finding>,
): Sensor {
  const pattern = topic.replace(AXIS_IN_TOPIC, AXIS);
  const axes = AXES.map((axis) => bare.get(pattern.replace(AXIS, axis))?.bareValues);
  const isJoined = pattern !== topic && !axes.includes(undefined);
  const label = entries.length > 1 ? entry.label : undefined;
  // A wildcard over the level that names the quantity would take in a total that is heard later.
  const quantity = bareValues && classify({ name: topic, values: [] }).quantity;
  const unit = isJoined && quantity === "acceleration" ? unitByGravity(axes as number[][]) : entry.settings.unit;
  const kind = JSON.stringify([isJoined, label, quantity, { ...entry.settings, rateHz: 0, unit: 0 }]);
  return { topic, pattern: isJoined ? pattern : topic, label, settings: { ...entry.settings, unit }, kind };
}

/** The name that the channel would have by default, and then its label. */
function nameFor(filter: string, label: string, device: string | undefined): string {
  let wildcards = 0;
  const plain = (text: string): string =>
    text.replace(/[^]/gu, (one) => /[{}]/.test(one) || !isTopicText(one) ? "_" : one);
  const levels = filter.split("/").map((level) => level === "+" ? `{${++wildcards}}` : plain(level));
  return [...levels, ...device ? ["{device}"] : [], plain(label)].join("/");
}

/** Puts a + wherever topics differ in one level alone, if the filter that this gives is safe. */
function fold(topics: string[], isSafe: (filter: string) => boolean): string[] {
  let filters = topics;
  for (let level = Math.max(...topics.map((topic) => topic.split("/").length)) - 1; level >= 0; level--) {
    const widened = (filter: string): string =>
      filter.split("/").map((name, at) => at === level && !name.includes(AXIS) && !name.startsWith("$") ? "+" : name)
        .join("/");
    filters = [...Map.groupBy(filters, widened)].flatMap(([wide, members]) =>
      members.length > 1 && /[^+/]/.test(wide) && isSafe(wide) ? wide : members
    );
  }
  // Levels that vary together, such as a gateway and its sensor, may leave a topic under another's wildcard.
  const filtersUnder = topicFinder(filters);
  const covered = new Set(filters.flatMap((wide) => [...filtersUnder(wide).filter((filter) => filter !== wide)]));
  return filters.filter((filter) => !covered.has(filter));
}

/** Makes a function that finds a filter's topics, by trying only those that share its rarest level. */
function topicFinder(topics: string[]): (filter: string) => IteratorObject<string> {
  const levelsOf = (topic: string): string[] =>
    topic.split("/").flatMap((name, at) => name === "+" ? [] : `${at}/${name}`);
  const byLevel = new Map<string, string[]>();
  for (const topic of topics) {
    for (const level of levelsOf(topic)) byLevel.get(level)?.push(topic) ?? byLevel.set(level, [topic]);
  }
  return (filter) =>
    levelsOf(filter).map((level) => byLevel.get(level) ?? [])
      .reduce((fewest, some) => some.length < fewest.length ? some : fewest, topics)
      .values().filter((topic) => matchTopic(filter, topic));
}
