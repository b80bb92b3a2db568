import type mqtt from "mqtt";
import { parseBrokerUrl } from "../config/broker_url.ts";
import type { Config } from "../config/schema/config.ts";

export const CONNECT_TIMEOUT_MS = 10_000;
/** Messages that a broker may send ahead in a session, and so the most that it sends again after a fault. */
const MOST_UNACKNOWLEDGED = 32;

export type BrokerSettings = Config["mqtt"];

/** What a client asks for as it connects. */
export interface Greeting {
  clientId: string;
  version: 4 | 5;
  will: mqtt.IClientOptions["will"];
  /** An MQTT 5 broker drops larger packets instead of sending them. */
  largestPacket: number;
}

/** How long the broker is asked to keep the session, or 0 for none. */
export function sessionSeconds({ keepSessionHours = 0 }: BrokerSettings): number {
  return 3600 * keepSessionHours;
}

/** The library's own reconnecting, resubscribing and queueing are all off, so that none of it can outlive a fault. */
export function clientOptions(settings: BrokerSettings, greeting: Greeting): mqtt.IClientOptions {
  const { scheme, host, port, path } = parseBrokerUrl(settings.url)!;
  const sessionExpiryInterval = sessionSeconds(settings);
  const session = sessionExpiryInterval > 0 && { sessionExpiryInterval, receiveMaximum: MOST_UNACKNOWLEDGED };
  return {
    protocol: scheme,
    hostname: scheme.startsWith("ws") && host.includes(":") ? `[${host}]` : host,
    port,
    path,
    username: settings.username,
    password: settings.password,
    clientId: greeting.clientId,
    clean: !session,
    protocolVersion: greeting.version,
    properties: greeting.version === 5 ? { maximumPacketSize: greeting.largestPacket, ...session } : undefined,
    will: greeting.will,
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
