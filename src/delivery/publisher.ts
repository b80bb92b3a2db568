import { messageOf } from "../common/input_error.ts";
import type { Log } from "../common/log.ts";
import { withoutRepeats } from "../common/quiet_log.ts";
import { finishesWithin } from "../common/waiting.ts";
import type { Config } from "../config/schema/config.ts";
import type { Connection } from "../mqtt/connection.ts";
import { BrokerDestination } from "./broker_destination.ts";
import type { EventQueue } from "./event_queue.ts";
import { HomeAssistant } from "./home_assistant.ts";
import { OwnTopics } from "./own_topics.ts";
import { type PublishedChannel, RetainedStates } from "./retained_states.ts";

/** How long a stop waits for the broker, at each of its steps. */
const PARTING_MS = 2000;

/** All that an agent says at the broker: its status, its events, and its channels' states. */
export class Publisher {
  readonly topics: OwnTopics;
  readonly #events: EventQueue;
  readonly #destination: BrokerDestination;
  readonly #homeAssistant: HomeAssistant | undefined;
  readonly #states: RetainedStates;
  readonly #quietLog: Log;
  #connection: Connection | undefined;
  #status: "online" | "offline" = "online";

  constructor(config: Config, agentId: string, events: EventQueue, log: Log) {
    this.topics = new OwnTopics(config.mqtt.prefix, agentId);
    this.#events = events;
    this.#destination = new BrokerDestination(events.outbox, this.topics, log);
    events.destinations.push(this.#destination);
    this.#homeAssistant = config.homeAssistant && new HomeAssistant(config.homeAssistant.discoveryPrefix, this.topics);
    this.#states = new RetainedStates(this.topics, this.#homeAssistant);
    this.#quietLog = withoutRepeats(log);
  }

  /** The topics that it would like to hear. */
  get subscriptions(): string[] {
    return [this.topics.status, this.#homeAssistant?.statusTopic ?? []].flat();
  }

  /** Starts over on a new connection. */
  connect(connection: Connection): void {
    this.#connection = connection;
    this.#publishStatus();
    this.#destination.connect(connection);
    this.#states.startOver();
  }

  /** Deals with a message that is judder's or Home Assistant's own, and says whether this was one. */
  intercept(topic: string, payload: Uint8Array, retained: boolean): boolean {
    if (this.topics.includes(topic)) {
      // After a power cut, the will of the old connection may come later than the new one's greeting.
      if (topic === this.topics.status && !retained && says(payload, "offline")) this.#publishStatus();
    } else if (topic === this.#homeAssistant?.statusTopic) {
      if (says(payload, "online")) this.#states.startOver();
    } else return this.#homeAssistant?.includes(topic) ?? false;
    return true;
  }

  /** Has a channel's retained messages cleared. */
  retire(name: string): void {
    this.#states.retire(name);
  }

  /** Sends what is due. */
  send(channels: Iterable<PublishedChannel>): void {
    this.#events.send();
    if (this.#connection?.isOpen) this.#states.send(this.#connection, channels);
  }

  /** Sends what the broker will still take, and says `offline`. */
  async stop(channels: Iterable<PublishedChannel>): Promise<void> {
    this.#status = "offline";
    await finishesWithin(PARTING_MS, this.#events.drained());
    if (this.#connection?.isOpen) this.#states.send(this.#connection, channels, true);
    await finishesWithin(PARTING_MS, this.#publishStatus());
  }

  async #publishStatus(): Promise<void> {
    const connection = this.#connection;
    await connection?.publish(this.topics.status, this.#status, 1, true).catch((error) => {
      if (connection.isOpen) this.#quietLog("warn", `Cannot publish on ${this.topics.status}: ${messageOf(error)}`);
    });
  }
}

function says(payload: Uint8Array, word: string): boolean {
  return payload.length === word.length && new TextDecoder().decode(payload) === word;
}
