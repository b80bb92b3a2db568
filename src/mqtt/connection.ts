import { Buffer } from "node:buffer";
import type { Socket } from "node:net";
import mqtt from "mqtt";
import { parseBrokerUrl } from "../config/broker_url.ts";
import type { Config } from "../config/schema/config.ts";
import { identityCheck } from "./certificate_chain.ts";

const CONNECT_TIMEOUT_MS = 10_000;
/** Past this much unsent data, messages that can wait are held back. */
const CONGESTED_BYTES = 256 * 1024;

export type BrokerSettings = Config["mqtt"];

export type MessageHandler = (topic: string, payload: Uint8Array, retained: boolean) => void;

export interface ConnectionOptions {
  clientId: string;
  version: 4 | 5;
  will: mqtt.IClientOptions["will"];
  /** An MQTT 5 broker drops larger packets instead of sending them. */
  largestPacket: number;
  onMessage: MessageHandler;
}

/**
 * One connection, from its start to its end. The library's own reconnecting, resubscribing and queueing are all off, and
 * no client is used twice, so none of their state can outlive a fault.
 */
export class Connection {
  /** Packets received, as proof that the link works. */
  heard = 0;
  /** Whether the broker accepted the connection, and why it ended. Neither promise rejects. */
  readonly opened: Promise<boolean>;
  readonly ended: Promise<unknown>;
  readonly #client: mqtt.MqttClient;
  #limits: NonNullable<mqtt.IConnackPacket["properties"]> = {};

  constructor(settings: BrokerSettings, options: ConnectionOptions) {
    const client = this.#client = mqtt.connect(clientOptions(settings, options));
    let cause: unknown;
    const noteCause = (error: unknown): void => void (cause ??= error);
    client.on("error", noteCause);
    // The library passes on only those stream errors that have a code.
    client.stream.on("error", noteCause);
    client.on("disconnect", ({ reasonCode = 0 }) => {
      noteCause(
        new Error(`The broker ended the connection: ${mqtt.ReasonCodes[reasonCode as 0] || "no reason given"}`),
      );
    });
    client.on("packetreceive", () => this.heard++);
    client.on("message", (topic, payload, packet) => options.onMessage(topic, payload, packet.retain));
    this.ended = new Promise((resolve) => {
      client.once("close", () => {
        client.end(true);
        // The library reports some causes just after the close.
        setTimeout(() =>
          resolve(cause ?? new Error(`The broker closed the connection${this.heard ? "" : " before it answered"}`))
        );
      });
    });
    this.opened = new Promise((resolve) => {
      client.once("connect", ({ properties = {} }) => {
        this.#limits = properties;
        (client.stream as Partial<Socket>).setNoDelay?.(true);
        resolve(true);
      });
      this.ended.then(() => resolve(false));
    });
    this.#tolerateLatePingAnswers();
  }

  get isOpen(): boolean {
    return this.#client.connected && !this.#client.stream.destroyed;
  }

  get congested(): boolean {
    return this.#client.stream.writableLength > CONGESTED_BYTES;
  }

  /**
   * Resolves when the broker grants the filter. Samples are not worth a handshake each, so they come at QoS 0.
   * With `showsRetain`, MQTT 5 marks a message as retained even when it is new. */
  async subscribe(filter: string, showsRetain = false): Promise<void> {
    await this.#client.subscribeAsync(filter, { qos: 0, rap: showsRetain });
  }

  async unsubscribe(filter: string): Promise<void> {
    await this.#client.unsubscribeAsync(filter);
  }

  /** Resolves when the broker acknowledges the message, or once it is sent if the QoS is 0. */
  async publish(topic: string, payload: string, qos: 0 | 1, retain: boolean): Promise<void> {
    const { maximumQoS, retainAvailable = true, maximumPacketSize = Infinity } = this.#limits;
    // The broker would end the connection over it, again and again.
    if (Buffer.byteLength(topic + payload) + 16 > maximumPacketSize) {
      throw new Error(`it is larger than the broker's limit of ${maximumPacketSize} bytes`);
    }
    if (!this.isOpen) throw new Error("the connection has ended");
    await this.#client.publishAsync(topic, payload, {
      qos: maximumQoS === 0 ? 0 : qos,
      retain: retain && retainAvailable,
    });
  }

  ping(): void {
    if (this.#client.connected) this.#client.sendPing();
  }

  /** Says goodbye, so that the broker drops the will. */
  close(): void {
    if (this.#client.connected) this.#client.end(false);
    else this.abort();
  }

  abort(): void {
    this.#client.end(true);
    this.#client.stream.destroy();
  }

  /** In a flood, the answer to a ping waits behind the samples. While those arrive, the link is alive. */
  #tolerateLatePingAnswers(): void {
    const client = this.#client;
    const giveUp = client.onKeepaliveTimeout.bind(client);
    let heardAtPing = 0;
    client.on("packetsend", ({ cmd }) => {
      if (cmd === "pingreq") heardAtPing = this.heard;
    });
    client.onKeepaliveTimeout = () => {
      if (this.heard === heardAtPing) return giveUp();
      this.ping();
      client.reschedulePing(true);
    };
  }
}

function clientOptions(settings: BrokerSettings, options: ConnectionOptions): mqtt.IClientOptions {
  const { scheme, host, port, path } = parseBrokerUrl(settings.url)!;
  const { caFile, certFile, keyFile, serverName } = settings.tls ?? {};
  // Read for each connection, so that renewed certificates need no restart.
  const [ca, cert, key] = [caFile, certFile, keyFile].map((file) => file && Deno.readTextFileSync(file));
  const tls = { ca, cert, key, checkServerIdentity: identityCheck(ca), ...serverName && { servername: serverName } };
  const isWebSocket = scheme.startsWith("ws");
  return {
    protocol: scheme,
    hostname: isWebSocket && host.includes(":") ? `[${host}]` : host,
    port,
    path,
    ...tls,
    // The types of ws mistake checkServerIdentity for a predicate. It hands the function to node:tls as it is.
    wsOptions: tls as object,
    username: settings.username,
    password: settings.password,
    clientId: options.clientId,
    protocolVersion: options.version,
    properties: options.version === 5 ? { maximumPacketSize: options.largestPacket } : undefined,
    will: options.will,
    keepalive: settings.keepaliveSeconds,
    connectTimeout: CONNECT_TIMEOUT_MS,
    reconnectPeriod: 0,
    resubscribe: false,
    queueQoSZero: false,
    // Acknowledgements that arrive late prove nothing about when we last sent.
    reschedulePings: false,
    // This cache is 65,536 small buffers, and the default logger is called several times for each message.
    writeCache: false,
    log: () => {},
  };
}
