import type { Log } from "../common/log.ts";
import { finishesWithin } from "../common/waiting.ts";
import type { Command } from "../condition/types.ts";
import type { Config } from "../config/schema/config.ts";
import type { Connection } from "../mqtt/connection.ts";
import type { Purpose, Request } from "../mqtt/purposes.ts";
import type { StateFolder } from "../storage/state_folder.ts";
import { BrokerCommands } from "./broker_commands.ts";
import { BrokerDestination } from "./broker_destination.ts";
import type { EventQueue } from "./event_queue.ts";
import { HomeAssistant } from "./home_assistant.ts";
import { OwnTopics } from "./own_topics.ts";
import { type PublishedChannel, RetainedStates, type Retired } from "./retained_states.ts";
import { StaleTopics } from "./stale_topics.ts";

/** How long a stop waits for the broker, at each of its steps. */
const PARTING_MS = 2000;

interface PublisherOptions {
  agentId: string;
  events: EventQueue;
  folder: StateFolder | undefined;
  command(command: Command): Promise<void>;
  log: Log;
}

/** All that an agent says at the broker: its status, its events, its channels' states, and answers to commands. */
export class Publisher {
  readonly topics: OwnTopics;
  readonly #events: EventQueue;
  readonly #destination: BrokerDestination;
  readonly #stale: StaleTopics;
  readonly #states: RetainedStates;
  readonly #commands: BrokerCommands;
  #takesCommands = false;
  #connection: Connection | undefined;
  #status: "online" | "offline" = "online";

  constructor(config: Config, { agentId, events, folder, command, log }: PublisherOptions) {
    this.topics = new OwnTopics(config.mqtt.prefix, agentId);
    this.#events = events;
    this.#destination = new BrokerDestination(events.outbox, this.topics, log);
    events.destinations.push(this.#destination);
    this.#stale = new StaleTopics(folder);
    this.#states = new RetainedStates(this.topics, this.#stale);
    const answer = (payload: string): void => void this.#publish("answer", this.topics.answers, payload, false);
    this.#commands = new BrokerCommands({ agentId, carryOut: command, answer, log });
    this.configure(config);
  }

  /** The topics that it would like to hear. */
  get subscriptions(): Request[] {
    const all = (purpose: Purpose, topics: string[] = []): Request[] => topics.map((topic) => ({ purpose, topic }));
    return [
      ...all("echo", [this.topics.status]),
      ...all("birth", this.#states.homeAssistant?.statusTopics),
      ...all("commands", this.#takesCommands ? [this.topics.commands] : []),
    ];
  }

  configure({ homeAssistant, mqtt: { commands } }: Config): void {
    this.#takesCommands = commands;
    this.#states.homeAssistant = homeAssistant &&
      new HomeAssistant(homeAssistant.discoveryPrefix, this.topics, commands);
    this.#greet();
  }

  /** Starts over on a new connection. */
  connect(connection: Connection): void {
    this.#connection = connection;
    this.#greet();
    this.#destination.connect(connection);
  }

  /** Deals with a message that is judder's or Home Assistant's own, and says whether this was one. */
  intercept(topic: string, payload: Uint8Array, retained: boolean): boolean {
    if (this.topics.includes(topic)) {
      // After a power cut, the will of the old connection may come later than the new one's greeting.
      if (topic === this.topics.status && !retained && says(payload, "offline")) this.#publishStatus();
      if (topic === this.topics.commands && this.#takesCommands) this.#commands.take(payload, retained);
    } else if (this.#states.homeAssistant?.statusTopics.includes(topic)) {
      if (says(payload, "online") && !retained) this.#greet();
    } else return this.#states.homeAssistant?.includes(topic) ?? false;
    return true;
  }

  /** Has a channel's retained messages cleared. */
  retire(channel: Retired): void {
    this.#states.retire(channel);
  }

  /** Sends what is due. */
  send(channels: Iterable<PublishedChannel>): void {
    this.#events.send();
    this.#stale.save();
    if (this.#connection?.isOpen) this.#states.send(this.#connection, channels);
  }

  /** Sends what the broker will still take, and says `offline`. */
  async stop(channels: Iterable<PublishedChannel>): Promise<void> {
    this.#status = "offline";
    await finishesWithin(PARTING_MS, this.#events.drained());
    if (this.#connection?.isOpen) this.#states.send(this.#connection, channels, true);
    await finishesWithin(PARTING_MS, this.#states.latest);
    await finishesWithin(PARTING_MS, this.#publishStatus());
    await this.#stale.save(true);
  }

  /** Says again all that a broker, or a reader, may have forgotten. */
  #greet(): void {
    this.#publishStatus();
    this.#states.startOver();
  }

  #publishStatus(): Promise<void> {
    return this.#publish("status", this.topics.status, this.#status, true);
  }

  /** The link reports a refusal. */
  async #publish(purpose: Purpose, topic: string, payload: string, retain: boolean): Promise<void> {
    await this.#connection?.publish(purpose, topic, payload, 1, retain).catch(() => {});
  }
}

function says(payload: Uint8Array, word: string): boolean {
  return payload.length === word.length && new TextDecoder().decode(payload) === word;
}
