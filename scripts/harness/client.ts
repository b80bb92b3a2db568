import { Buffer } from "node:buffer";
import type { Socket } from "node:net";
import mqtt from "mqtt";
import type { IncidentEvent } from "../../src/condition/types.ts";
import type { AlarmEvent } from "../../src/watch/events.ts";
import { Feed } from "./feed.ts";

export interface Message {
  topic: string;
  text: string;
  qos: number;
  retained: boolean;
}

/** A plain MQTT client that plays the sensors, and the user who reads judder's topics. */
export class Client implements AsyncDisposable {
  readonly messages = new Feed<Message>();
  readonly alarms = new Feed<AlarmEvent>();
  readonly incidents = new Feed<IncidentEvent>();
  readonly #client: mqtt.MqttClient;

  static async connect(
    url: string,
    filters: string[] = ["judder/#"],
    qos: 0 | 1 = 1,
  ): Promise<Client> {
    const client = new Client(await mqtt.connectAsync(url, { reconnectPeriod: 0 }, false));
    if (filters.length > 0) await client.#client.subscribeAsync(filters, { qos });
    return client;
  }

  private constructor(client: mqtt.MqttClient) {
    this.#client = client;
    (client.stream as Socket).setNoDelay(true);
    client.on("message", (topic, payload, { qos, retain }) => {
      this.messages.push({ topic, text: payload.toString(), qos, retained: retain });
      if (topic.includes("/incidents/")) this.incidents.push(JSON.parse(payload.toString()));
      if (topic.includes("/alarms/")) this.alarms.push(JSON.parse(payload.toString()));
    });
  }

  /** Resolves when the broker has taken them all. Text and bytes go as they are, and anything else as JSON. */
  async publish(topic: string, payloads: readonly unknown[], { retain = false, qos = 1 as 0 | 1 } = {}): Promise<void> {
    const encode = (payload: unknown): string | Buffer =>
      typeof payload === "string"
        ? payload
        : payload instanceof Uint8Array
        ? Buffer.from(payload)
        : JSON.stringify(payload);
    for (const payload of payloads.slice(0, -1)) await this.#client.publishAsync(topic, encode(payload), { retain });
    await this.#client.publishAsync(topic, encode(payloads.at(-1)), { qos, retain });
  }

  /** Waits for an agent's status. */
  status(wanted: "online" | "offline", options: { from?: number; seconds?: number } = {}): Promise<Message> {
    return this.messages.find(({ topic, text }) => topic.includes("/status/") && text === wanted, options);
  }

  /** Waits for a channel's retained state to pass a test. */
  async state(channel: string, test: (state: Record<string, unknown>) => unknown): Promise<Record<string, unknown>> {
    const isWanted = ({ topic, text }: Message): unknown =>
      topic.endsWith(`/channels/${channel}`) && text && test(JSON.parse(text));
    return JSON.parse((await this.messages.find(isWanted)).text);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#client.endAsync(true);
  }
}

/** Cuts a list into lists of a length. */
export function inBatches<Item>(items: readonly Item[], length: number): Item[][] {
  return Array.from(
    { length: Math.ceil(items.length / length) },
    (_, at) => items.slice(at * length, (at + 1) * length),
  );
}
