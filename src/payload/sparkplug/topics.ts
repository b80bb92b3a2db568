import { sharePrefix } from "../../common/topics.ts";

const NAMESPACE = "spBv1.0";
const LONGEST_TOPIC = 1024;
const FROM_A_NODE = /^spBv1\.0\/([^/]+)\/([ND])(BIRTH|DATA|DEATH)\/([^/]+)(?:\/(.+))?$/s;
const FROM_A_HOST = /^spBv1\.0\/(?:STATE\/|[^/]+\/(?:[ND]CMD|STATE)\/)/;

/** An edge node, or a device behind one. */
export interface Address {
  group: string;
  node: string;
  device?: string;
}

export interface SparkplugTopic extends Address {
  kind: "BIRTH" | "DATA" | "DEATH";
}

/** Undefined unless it is the topic of a birth, of data or of a death. */
export function parseTopic(topic: string): SparkplugTopic | undefined {
  const match = topic.length <= LONGEST_TOPIC ? FROM_A_NODE.exec(topic) : null;
  if (!match) return undefined;
  const [, group, sender, kind, node, device] = match;
  if ((sender === "D") !== (device !== undefined)) return undefined;
  return { group, node, device, kind: kind as SparkplugTopic["kind"] };
}

/** Whether it carries a command or a host's state, which say nothing of a machine. */
export function isFromHost(topic: string): boolean {
  return FROM_A_HOST.test(topic);
}

/** The topic of its data, which stands for it whatever the message. */
export function dataTopic({ group, node, device }: Address): string {
  return device === undefined ? `${NAMESPACE}/${group}/NDATA/${node}` : `${NAMESPACE}/${group}/DDATA/${node}/${device}`;
}

export function commandTopic({ group, node }: Address): string {
  return `${NAMESPACE}/${group}/NCMD/${node}`;
}

/** Such as `plant/edge/pump`. */
export function nameOf({ group, node, device }: Address): string {
  return device === undefined ? `${group}/${node}` : `${group}/${node}/${device}`;
}

/** What a filter takes. Each id may be a wildcard. */
interface Reach {
  group: string;
  type: string;
  node: string;
  /** Undefined if it takes no device's data. */
  device: string | undefined;
  takesNodes: boolean;
}

export function reachOf(filter: string): Reach {
  const levels = filter.split("/");
  if (levels.at(-1) === "#") levels.splice(-1, 0, ...Array(Math.max(5 - levels.length, 0)).fill("+"));
  const [, group, type, node, ...rest] = levels;
  const device = rest.length > 0 ? rest.join("/") : undefined;
  return {
    group,
    type,
    node,
    device: type === "+" || type === "DDATA" ? device : undefined,
    takesNodes: (type === "+" || type === "NDATA") && node !== undefined && (device ?? "#") === "#",
  };
}

/** What keeps a filter from taking any node's or device's data, if anything. */
export function sparkplugFilterProblem(filter: string): string | undefined {
  if (sharePrefix(filter)) return "cannot be shared, since every agent needs each birth and death";
  const { group, node, device, takesNodes } = reachOf(filter);
  if (filter.startsWith(`${NAMESPACE}/`) && group && node && (device || takesNodes)) return undefined;
  return `must take ${NAMESPACE}/<group>/DDATA/<node>/<device> or ${NAMESPACE}/<group>/NDATA/<node>`;
}

/** The filters for the births and deaths that go with a filter's data, less those that it takes itself. */
export function lifeFilters(filter: string): string[] {
  const { group, type, node, device, takesNodes } = reachOf(filter);
  const both = (sender: string, ids: string): string[] =>
    ["BIRTH", "DEATH"].map((kind) => `${NAMESPACE}/${group}/${sender}${kind}/${ids}`);
  return [
    ...(type === "+" && takesNodes ? [] : both("N", node)),
    ...(type === "+" || device === undefined ? [] : both("D", `${node}/${device}`)),
  ];
}
