import { Buffer } from "node:buffer";
import type mqtt from "mqtt";
import { formatDuration } from "../common/format.ts";
import { sharePrefix, wildcardsOf } from "../common/topics.ts";
import { parseBrokerUrl } from "../config/broker_url.ts";
import { type BrokerSettings, sessionSeconds } from "./client_options.ts";

/** Under what common brokers allow, for MQTT 3.1.1 cannot ask. */
const MOST_IN_FLIGHT = 10;
const PACKET_OVERHEAD_BYTES = 16;
const AWS_HOST = /\.iot(-fips)?\.[\w-]+\.amazonaws\.com(\.cn)?$/i;
/** AWS IoT Core documents these, announces none of them under 3.1.1, and drops or hangs up past them. */
const AWS = { publishesPerSecond: 100, slashes: 7, topicBytes: 256, packetBytes: 128 * 1024 };

export type Announced = NonNullable<mqtt.IConnackPacket["properties"]>;

/** What one broker allows: as it announces, as its maker documents, or as the config says. */
export class BrokerLimits {
  readonly hasQos1: boolean;
  readonly hasRetain: boolean;
  /** Requests that may wait for an answer. */
  readonly window: number;
  readonly publishesPerSecond: number;
  readonly #announced: Announced;
  readonly #isAws: boolean;
  readonly #sessionSeconds: number;

  constructor(settings: BrokerSettings, announced: Announced) {
    this.#announced = announced;
    this.#isAws = AWS_HOST.test(parseBrokerUrl(settings.url)!.host);
    this.#sessionSeconds = sessionSeconds(settings);
    this.hasQos1 = announced.maximumQoS !== 0;
    this.hasRetain = announced.retainAvailable ?? true;
    this.window = Math.min(announced.receiveMaximum || Infinity, MOST_IN_FLIGHT);
    this.publishesPerSecond = settings.publishesPerSecond ?? (this.#isAws ? AWS.publishesPerSecond : Infinity);
  }

  /** What the user has to do without, a sentence each. */
  get shortfalls(): string[] {
    const { sessionExpiryInterval: kept = Infinity } = this.#announced;
    return [
      !this.hasQos1 && "The broker allows only QoS 0, so it promises nothing for an alarm that it has taken",
      !this.hasRetain && "The broker retains nothing, so a reader sees a status or state only as it is published",
      kept < this.#sessionSeconds &&
      `The broker keeps a session for ${formatDuration(kept)}, which is less than mqtt.keepSessionHours`,
    ].filter((shortfall) => shortfall !== false);
  }

  /** Why the broker would not take a message, if it would not. */
  againstMessage(topic: string, payload: string | Buffer): string | undefined {
    const { maximumPacketSize: most = this.#isAws ? AWS.packetBytes : Infinity } = this.#announced;
    const isTooLarge = most < Infinity &&
      Buffer.byteLength(topic) + Buffer.byteLength(payload) + PACKET_OVERHEAD_BYTES > most;
    return isTooLarge ? `it is larger than the broker's limit of ${most} bytes` : this.#againstTopic(topic);
  }

  /** The same for a subscription. */
  againstFilter(filter: string): string | undefined {
    const { wildcardSubscriptionAvailable = true, sharedSubscriptionAvailable = true } = this.#announced;
    if (!wildcardSubscriptionAvailable && wildcardsOf(filter).length > 0) return "the broker has no wildcards";
    if (!sharedSubscriptionAvailable && sharePrefix(filter)) return "the broker has no shared subscriptions";
    return this.#againstTopic(filter.slice(sharePrefix(filter).length));
  }

  #againstTopic(topic: string): string | undefined {
    if (!this.#isAws || topic.startsWith("$aws/")) return undefined;
    const fits = topic.split("/").length - 1 <= AWS.slashes && Buffer.byteLength(topic) <= AWS.topicBytes;
    return fits ? undefined : `AWS allows a topic only ${AWS.slashes} slashes and ${AWS.topicBytes} bytes`;
  }
}
