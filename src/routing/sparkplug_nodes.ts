import { excerpt } from "../common/excerpt.ts";
import type { Config } from "../config/schema/config.ts";
import { Batch } from "../payload/batch.ts";
import { decodeMessage, type Message } from "../payload/sparkplug/message.ts";
import { Interest, MetricTable } from "../payload/sparkplug/metric_table.ts";
import {
  type Address,
  dataTopic,
  nameOf,
  parseTopic,
  reachOf,
  type SparkplugTopic,
} from "../payload/sparkplug/topics.ts";
import { unsigned } from "../payload/sparkplug/values.ts";
import { Refusal } from "../payload/types.ts";
import type { Rule } from "./rule.ts";

/** A node or a device whose data some entry of the config takes. */
interface Sender {
  topic: string;
  table: MetricTable;
  /** Whether its birth came live, with no gap in listening since. */
  isCurrent: boolean;
}

interface EdgeNode {
  address: Address;
  /** By device, and undefined for the node's own metrics. */
  senders: Map<string | undefined, Sender>;
  /** The `bdSeq` of its birth, which the death of the same connection repeats. */
  session?: { number: number; alias: number | undefined };
  /** Whether it has been heard since its last death, and since the last gap in listening. */
  isUp: boolean;
}

export interface SparkplugHandlers {
  hasChannel(rule: Rule, topic: string): boolean;
  fallSilent(isGone: (address: Address) => boolean, cause: string): void;
}

/** Follows Sparkplug's edge nodes and their devices from birth to death. It outlives a change of the rules. */
export class SparkplugNodes {
  isInUse = false;
  readonly #limits: Config["limits"];
  readonly #handlers: SparkplugHandlers;
  readonly #interest: Interest;
  readonly #batch: Batch;
  readonly #nodes = new Map<string, EdgeNode>();
  /** Those that need a birth, and may be asked for one. */
  readonly #needy = new Map<Sender, EdgeNode>();
  #rules: readonly Rule[] = [];
  #reaches: Address[] = [];
  /** Nodes and senders together. */
  #size = 0;

  constructor(limits: Config["limits"], handlers: SparkplugHandlers) {
    this.#limits = limits;
    this.#handlers = handlers;
    this.#interest = new Interest([], limits.batchSamples);
    this.#batch = new Batch(limits.batchSamples);
  }

  /** Forgets those that the rules no longer take, since their births will not be heard. */
  watch(rules: readonly Rule[]): void {
    this.#rules = rules.filter(({ sampler }) => sampler);
    this.#reaches = this.#rules.map(({ filters }) => reachOf(filters[0]));
    this.isInUse = this.#rules.length > 0;
    this.#interest.watch(this.#rules.flatMap(({ sampler }) => sampler!.names));
    this.#needy.clear();
    for (const node of this.#nodes.values()) {
      const isTaken = ({ topic }: Sender): boolean => this.#rules.some((rule) => rule.sourceTopic(0, topic));
      this.#prune(node, isTaken, this.concerns({ ...node.address, kind: "BIRTH" }));
    }
  }

  /** Whether it is the birth or death of a node that may have a watched device. */
  concerns({ group, node, device, kind }: SparkplugTopic): boolean {
    const fits = (wanted: string, id: string): boolean => wanted === "+" || wanted === id;
    return device === undefined && kind !== "DATA" &&
      this.#reaches.some((reach) => fits(reach.group, group) && fits(reach.node, node));
  }

  /** Takes a live message, and hands each route the samples for its rule. */
  accept<Route extends { rule: Rule }>(
    topic: SparkplugTopic,
    payload: Uint8Array,
    routes: readonly Route[],
    deliver: (route: Route, batch: Batch) => void,
  ): void {
    const node = this.#nodeAt(topic);
    const message = this.#decode(payload);
    if (topic.kind === "DEATH") return this.#takeDeath(node, topic, message);
    node.isUp = true;
    const isBirth = topic.kind === "BIRTH";
    if (isBirth && topic.device === undefined) {
      node.session = sessionIn(message);
      node.senders.forEach((sender) => this.#reset(sender));
    }
    if (routes.length === 0) return;

    const sender = this.#senderAt(node, topic);
    // Even a birth that cannot be read may have changed the aliases.
    if (isBirth) this.#reset(sender);
    const update = message instanceof Refusal ? message : sender.table.read(message, isBirth);
    if (isBirth) sender.isCurrent = sender.table.isBorn;
    for (const route of routes) {
      const { sampler, config } = route.rule;
      const batch = this.#batch;
      batch.clear();
      try {
        if (update instanceof Refusal) throw update;
        sampler!.fill(batch, sender.table, update);
      } catch (refusal) {
        batch.refuse(refusal);
      }
      const isWaiting = batch.problems.some(({ reason }) => reason === "awaiting_birth");
      if (isWaiting && config.requestRebirth && !isBirth) this.#needy.set(sender, node);
      deliver(route, batch);
    }
    if (!(update instanceof Refusal)) sender.table.hold(update);
  }

  /** A retained birth may be old, so it gives no values, and its aliases serve only for want of a live one's. */
  acceptRetained(topic: SparkplugTopic, payload: Uint8Array, isTaken: boolean): void {
    if (topic.kind !== "BIRTH" || !isTaken) return;
    const { table, isCurrent } = this.#senderAt(this.#nodeAt(topic), topic);
    const message = this.#decode(payload);
    if (isCurrent || message instanceof Refusal) return;
    const before = [...table.metrics.values()];
    table.read(message, true);
    for (const { name, held } of before) if (table.metrics.has(name)) table.metrics.get(name)!.held = held;
  }

  /** After a gap in listening, in which any node may have died or been born again. */
  doubt(): void {
    for (const node of this.#nodes.values()) {
      node.isUp = false;
      node.session = undefined;
      node.senders.forEach((sender) => sender.isCurrent = false);
    }
  }

  /** Whether a sensor is known to be alive with values that stand, so that its quiet only means that nothing changes. */
  isHolding({ rule, topic }: { rule: Rule; topic: string }): boolean {
    const { node, sender } = this.#find(rule, topic);
    return node?.isUp === true && sender?.table.isBorn === true && rule.sampler!.isHeldIn(sender.table);
  }

  /** Notes that a birth is needed, if a rule allows asking for one, and no live one has been heard. */
  wishForBirth({ rule, topic }: { rule: Rule; topic: string }): void {
    const address = rule.config.requestRebirth && parseTopic(topic);
    if (!address) return;
    const node = this.#nodeAt(address);
    // A wildcard for the device stands for all of them, whose births follow the node's.
    const isWide = /[+#]/.test(address.device ?? "");
    const sender = this.#senderAt(node, isWide ? node.address : address);
    if (isWide ? !node.session : !sender.isCurrent) this.#needy.set(sender, node);
  }

  /** Offers each node whose birth is wished for. The wish stays unless `ask` returns true. */
  askForBirths(ask: (node: Address) => boolean): void {
    const asked = new Set([...new Set(this.#needy.values())].filter(({ address }) => ask(address)));
    for (const [sender, node] of this.#needy) if (asked.has(node)) this.#needy.delete(sender);
  }

  #takeDeath(node: EdgeNode, topic: SparkplugTopic, message: Message | Refusal): void {
    const { device } = topic;
    if (device === undefined) {
      // Should this be the true death after all, under a wrong number, the ordinary wait will show it.
      node.isUp = false;
      const ended = sessionIn(message, node.session?.alias);
      if (ended && node.session && ended.number !== node.session.number) return;
      node.session = undefined;
    }
    for (const [id, sender] of node.senders) {
      if (device !== undefined && id !== device) continue;
      sender.table.dropValues();
      this.#needy.delete(sender);
    }
    const isGone = (other: Address): boolean =>
      other.group === topic.group && other.node === topic.node && (device === undefined || other.device === device);
    const cause = device === undefined
      ? `The edge node ${excerpt(topic.node)} has gone offline (NDEATH)`
      : `The edge node ${excerpt(topic.node)} has lost the device ${excerpt(device)} (DDEATH)`;
    this.#handlers.fallSilent(isGone, cause);
  }

  #decode(payload: Uint8Array): Message | Refusal {
    try {
      return decodeMessage(payload, this.#limits.payloadBytes);
    } catch (refusal) {
      if (refusal instanceof Refusal) return refusal;
      throw refusal;
    }
  }

  #find(rule: Rule, topic: string): { node?: EdgeNode; sender?: Sender } {
    const address = rule.sampler && parseTopic(topic);
    const node = address && this.#nodes.get(nameOf({ group: address.group, node: address.node }));
    return { node, sender: node?.senders.get(address!.device) };
  }

  #nodeAt({ group, node: id }: Address): EdgeNode {
    // A wildcard may see endless nodes and devices.
    if (this.#size >= 8 * this.#limits.channels + 2000) this.#makeRoom();
    const address = { group, node: id };
    let node = this.#nodes.get(nameOf(address));
    if (!node) {
      this.#nodes.set(nameOf(address), node = { address, senders: new Map(), isUp: false });
      this.#size++;
    }
    return node;
  }

  #senderAt({ senders }: EdgeNode, address: Address): Sender {
    let sender = senders.get(address.device);
    if (!sender) {
      sender = { topic: dataTopic(address), table: new MetricTable(this.#interest), isCurrent: false };
      senders.set(address.device, sender);
      this.#size++;
    }
    return sender;
  }

  #reset(sender: Sender): void {
    sender.table.clear();
    sender.isCurrent = false;
    this.#needy.delete(sender);
  }

  /** Forgets the older half of those that have no channel. */
  #makeRoom(): void {
    const goal = this.#size / 2;
    const isKept = ({ topic }: Sender): boolean =>
      this.#size <= goal || this.#rules.some((rule) => this.#handlers.hasChannel(rule, topic));
    for (const node of this.#nodes.values()) if (this.#size > goal) this.#prune(node, isKept, false);
  }

  #prune(node: EdgeNode, isKept: (sender: Sender) => boolean, staysIfEmpty: boolean): void {
    for (const [device, sender] of node.senders) {
      if (isKept(sender)) continue;
      this.#reset(sender);
      node.senders.delete(device);
      this.#size--;
    }
    if (node.senders.size === 0 && !staysIfEmpty && this.#nodes.delete(nameOf(node.address))) this.#size--;
  }
}

function sessionIn(message: Message | Refusal, knownAlias?: number): EdgeNode["session"] {
  if (message instanceof Refusal) return undefined;
  const metric = message.metrics.find(({ name, alias }) =>
    name ? name === "bdSeq" : alias && unsigned(alias) === knownAlias
  );
  const number = metric?.longValue ? unsigned(metric.longValue) : metric?.intValue;
  return number === undefined ? undefined : { number, alias: metric!.alias && unsigned(metric!.alias) };
}
