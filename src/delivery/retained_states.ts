import type { Connection } from "../mqtt/connection.ts";
import type { HomeAssistant } from "./home_assistant.ts";
import type { OwnTopics } from "./own_topics.ts";

/** Counts alone are sent when the samples pause, or else this often. */
const COUNTS_EVERY_MS = 30_000;

/** A channel, as far as its retained state goes. */
export interface PublishedChannel {
  readonly name: string;
  /** Changes whenever its state should go out at once. */
  readonly news: string;
  /** Rises with each input, used or not. */
  readonly inputs: number;
  readonly quietSeconds: number;
  publicState(): object;
}

/** Keeps each channel's retained state, and its Home Assistant entities, current at the broker. */
export class RetainedStates {
  readonly #topics: OwnTopics;
  readonly #homeAssistant: HomeAssistant | undefined;
  readonly #retired = new Set<string>();
  #sent = new WeakMap<PublishedChannel, { news: string; counts: number; at: number }>();

  constructor(topics: OwnTopics, homeAssistant: HomeAssistant | undefined) {
    this.#topics = topics;
    this.#homeAssistant = homeAssistant;
  }

  /** Has everything sent again, for a broker or a Home Assistant that may have forgotten it. */
  startOver(): void {
    this.#sent = new WeakMap();
  }

  /** Has a channel's retained messages cleared. */
  retire(name: string): void {
    this.#retired.add(name);
  }

  /** Sends what has changed, as far as the connection has room. `final` sends the counts too, however fresh. */
  send(connection: Connection, channels: Iterable<PublishedChannel>, final = false): void {
    // A message that is lost here is sent again on the next connection.
    const retain = (topic: string, payload: string): void =>
      void connection.publish(topic, payload, 0, true).catch(() => {});
    for (const name of this.#retired) {
      if (connection.congested) return;
      retain(this.#topics.state(name), "");
      for (const [topic] of this.#homeAssistant?.announcements(name) ?? []) retain(topic, "");
      this.#retired.delete(name);
    }
    const now = performance.now();
    for (const channel of channels) {
      const sent = this.#sent.get(channel);
      const { news, inputs: counts } = channel;
      const countsAreDue = final || channel.quietSeconds > 0 || now - (sent?.at ?? 0) >= COUNTS_EVERY_MS;
      if (sent?.news === news && (sent.counts === counts || !countsAreDue)) continue;
      if (connection.congested && !final) return;
      if (!sent) this.#homeAssistant?.announcements(channel.name).forEach(([topic, payload]) => retain(topic, payload));
      retain(this.#topics.state(channel.name), JSON.stringify(channel.publicState()));
      this.#sent.set(channel, { news, counts, at: now });
    }
  }
}
