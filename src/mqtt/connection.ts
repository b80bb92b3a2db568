import type { Buffer } from "node:buffer";
import type { Socket } from "node:net";
import mqtt from "mqtt";
import packetConstants from "mqtt-packet/constants.js";
import { type Announced, BrokerLimits } from "./broker_limits.ts";
import { type BrokerSettings, clientOptions, type Greeting, sessionSeconds } from "./client_options.ts";
import { BrokerError } from "./failures.ts";
import type { Objections } from "./objections.ts";
import { Pings } from "./pings.ts";
import { policyOf, type Purpose, type Request } from "./purposes.ts";
import { RequestQueue, type Sendable } from "./request_queue.ts";

/** Past this much unsent data, or this many unsent requests, messages that can wait are held back. */
const [CONGESTED_BYTES, CONGESTED_REQUESTS] = [256 * 1024, 2000];
const FIRST_REFUSAL_CODE = 0x80;

// Mosquitto answers a message over its message_size_limit with a code that the standard has only for other packets, and
// the parser would end the connection over that.
for (const [code, text] of Object.entries(mqtt.ReasonCodes)) {
  if (Number(code) >= FIRST_REFUSAL_CODE) packetConstants.MQTT5_PUBACK_PUBREC_CODES[code] ??= text;
}

/** `redelivered` is undefined at QoS 0, and otherwise says whether the broker may have sent the message before. */
export type MessageHandler = (topic: string, payload: Uint8Array, retained: boolean, redelivered?: boolean) => void;

export interface ConnectionOptions extends Greeting {
  /** A verified socket, for TLS. */
  socket: Socket | undefined;
  /** Limits that the broker has shown, and does not announce. */
  assumed: Announced;
  objections: Objections;
  onMessage: MessageHandler;
  /** While this is false, messages are left for the session's next connection. */
  isTaking(): boolean;
}

/** One connection, from its start to its end. No client is used twice. */
export class Connection {
  /** Packets received, as proof that the link works. */
  heard = 0;
  /** Whether the broker accepted the connection, and why it ended. Neither promise rejects. */
  readonly opened: Promise<boolean>;
  readonly ended: Promise<unknown>;
  /** Once it has ended, and not by our doing: the requests that the broker had not answered. */
  unanswered: Request[] = [];
  limits: BrokerLimits;
  readonly #client: mqtt.MqttClient;
  readonly #objections: Objections;
  readonly #pings: Pings;
  readonly #keepsSession: boolean;
  #queue: RequestQueue | undefined;
  #isLeaving = false;

  constructor(settings: BrokerSettings, options: ConnectionOptions) {
    const client = this.#client = clientOn(options.socket, clientOptions(settings, options));
    this.#objections = options.objections;
    this.#keepsSession = sessionSeconds(settings) > 0;
    this.#pings = new Pings(client, () => this.heard);
    this.limits = new BrokerLimits(settings, {});
    let cause: unknown;
    const noteCause = (error: unknown): void => void (cause ??= error);
    client.on("error", noteCause);
    // The library passes on only those stream errors that have a code.
    client.stream.on("error", noteCause);
    client.on("packetreceive", (packet) => {
      this.heard++;
      if (packet.cmd === "pingresp") this.#pings.takeAnswer();
      else if (packet.cmd === "disconnect") noteCause(new BrokerError("The broker ended the connection", packet));
      else if (packet.cmd === "connack" && packet.reasonCode) noteCause(new BrokerError("Connection refused", packet));
    });
    client.on("message", (topic, payload, { retain, qos, dup }) => {
      if (options.isTaking()) options.onMessage(topic, payload, retain, qos > 0 ? dup : undefined);
    });
    if (this.#keepsSession) {
      client.handleMessage = (_, acknowledge) => acknowledge(options.isTaking() ? undefined : new Error("not taken"));
    }
    this.ended = new Promise((resolve) => {
      client.once("close", () => {
        const unanswered = this.#queue?.end() ?? [];
        if (!this.#isLeaving) this.unanswered = unanswered;
        client.end(true);
        // The library reports some causes just after the close.
        setTimeout(() =>
          resolve(cause ?? new Error(`The broker closed the connection${this.heard ? "" : " before it answered"}`))
        );
      });
    });
    this.opened = new Promise((resolve) => {
      client.once("connect", ({ properties }) => {
        this.limits = new BrokerLimits(settings, { ...properties, ...options.assumed });
        this.#queue = new RequestQueue(this.limits, options.objections, () => this.isOpen);
        (options.socket ?? client.stream as Partial<Socket>).setNoDelay?.(true);
        resolve(true);
      });
      this.ended.then(() => resolve(false));
    });
  }

  get isOpen(): boolean {
    return this.#client.connected && !this.#client.stream.destroyed && !this.#isLeaving;
  }

  get congested(): boolean {
    return this.#client.stream.writableLength > CONGESTED_BYTES || (this.#queue?.length ?? 0) > CONGESTED_REQUESTS;
  }

  /** Whether the broker is known to hang up over a request. */
  bars(request: Request): boolean {
    return this.#objections.barOn(request) !== undefined;
  }

  /** Resolves when the broker grants the filter. Without a session, samples are not worth a handshake each. */
  subscribe(purpose: Purpose, filter: string): Promise<void> {
    const qos = purpose === "filter" && this.#keepsSession && this.limits.hasQos1 ? 1 : 0;
    // This has MQTT 5 mark a command as retained even when it is new.
    const send = (): Promise<unknown> => this.#client.subscribeAsync(filter, { qos, rap: purpose === "commands" });
    return this.#ask({ purpose, topic: filter, isCasual: false, send }, this.limits.againstFilter(filter));
  }

  unsubscribe(filter: string): Promise<void> {
    const send = (): Promise<unknown> => this.#client.unsubscribeAsync(filter);
    return this.#ask({ purpose: "leaving", topic: filter, isCasual: false, send });
  }

  /** Resolves when the broker has taken the message. At QoS 0 that is known only of a topic's first. */
  publish(purpose: Purpose, topic: string, payload: string | Buffer, qos: 0 | 1, retain: boolean): Promise<void> {
    const { hasRetain } = this.limits;
    const hasQos1 = this.limits.hasQos1 && !policyOf(purpose).isQos0Only;
    const send = async (wantsAnswer: boolean): Promise<void> => {
      const qos = wantsAnswer && hasQos1 ? 1 : 0;
      await this.#client.publishAsync(topic, payload, { qos, retain: retain && hasRetain });
      if (wantsAnswer && !hasQos1) await this.#pings.roundTrip();
    };
    return this.#ask({ purpose, topic, isCasual: qos === 0, send }, this.limits.againstMessage(topic, payload));
  }

  ping(): void {
    this.#pings.send();
  }

  /** Says goodbye, so that the broker drops the will. */
  close(): void {
    if (!this.isOpen) return this.abort();
    this.#isLeaving = true;
    this.#client.end(false);
  }

  abort(): void {
    this.#isLeaving = true;
    this.#client.end(true);
    this.#client.stream.destroy();
  }

  #ask(request: Sendable, limit?: string): Promise<void> {
    if (!this.isOpen) return Promise.reject(new Error("the connection has ended"));
    const send = (wantsAnswer: boolean): Promise<unknown> =>
      request.send(wantsAnswer).catch(async (refusal) => {
        // RabbitMQ 4 refuses and then hangs up, so a refusal is no answer until the connection has outlived it.
        if (this.isOpen) await this.#pings.roundTrip();
        throw refusal;
      });
    if (!limit) return this.#queue!.add({ ...request, send });
    this.#objections.refused(request, limit);
    return Promise.reject(new Error(limit));
  }
}

function clientOn(socket: Socket | undefined, options: mqtt.IClientOptions): mqtt.MqttClient {
  if (!socket) return mqtt.connect(options);
  if (options.protocol === "mqtts") return new mqtt.MqttClient(() => socket, options);
  return mqtt.connect({ ...options, wsOptions: { createConnection: () => socket } });
}
