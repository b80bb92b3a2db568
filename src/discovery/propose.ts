import { filterProblem, matchTopic } from "../common/topics.ts";
import type { PayloadSettings } from "../payload/types.ts";
import type { Finding } from "./recognise.ts";

/** An x, y or z that stands apart from the letters around it, as in accel_x. */
const AXIS_IN_TOPIC = /(?<=^|[/_.-]|acc|accel)[xyz](?=$|[/_.-])/;
const AXES = ["x", "y", "z"];
/** Stands for the axis in a joined topic. No topic can hold it. */
const AXIS = "\0";

export type ProposedChannel = PayloadSettings & { topic?: string; topics?: Record<string, string> };

/** Entries for `channels`: axes on topics of their own are joined, and like topics share a wildcard. */
export function proposeChannels(findings: Finding[]): ProposedChannel[] {
  const usable = findings.filter(({ topic, settings }) => settings && !filterProblem(topic));
  const bare = new Set(usable.filter(({ format }) => format === "number").map(({ topic }) => topic));
  const sensors = usable.map(({ topic, settings }) => {
    const pattern = topic.replace(AXIS_IN_TOPIC, AXIS);
    const isJoined = pattern !== topic && AXES.every((axis) => bare.has(pattern.replace(AXIS, axis)));
    return { topic, pattern: isJoined ? pattern : topic, kind: JSON.stringify([isJoined, settings]) };
  });
  return [...Map.groupBy(sensors, ({ kind }) => kind)].flatMap(([kind, alike]) => {
    const [isJoined, settings] = JSON.parse(kind) as [boolean, PayloadSettings];
    const others = sensors.filter((sensor) => sensor.kind !== kind).map(({ topic }) => topic);
    return fold([...new Set(alike.map(({ pattern }) => pattern))], others).map((filter) =>
      isJoined
        ? { topics: Object.fromEntries(AXES.map((axis) => [axis, filter.replace(AXIS, axis)])) }
        : { topic: filter, ...settings }
    );
  });
}

/** Puts a + wherever topics differ in one level alone, unless that would take in one of the other topics. */
function fold(topics: string[], others: string[]): string[] {
  let filters = topics;
  for (let level = Math.max(...topics.map((topic) => topic.split("/").length)) - 1; level >= 0; level--) {
    const widened = (filter: string): string =>
      filter.split("/").map((name, at) => at === level && !name.includes(AXIS) && !name.startsWith("$") ? "+" : name)
        .join("/");
    filters = [...Map.groupBy(filters, widened)].flatMap(([wide, members]) => {
      const isSafe = (): boolean =>
        /[^+/]/.test(wide) && !others.some((topic) => matchTopic(wide.replace(AXIS, "x"), topic));
      return members.length > 1 && isSafe() ? wide : members;
    });
  }
  // Levels that vary together, such as a gateway and its sensor, may leave a topic under another's wildcard.
  const wildcards = filters.filter((filter) => filter.includes("+"));
  return filters.filter((filter) => !wildcards.some((wide) => wide !== filter && matchTopic(wide, filter)));
}
