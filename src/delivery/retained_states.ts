import { Allowance } from "../common/allowance.ts";
import type { Connection } from "../mqtt/connection.ts";
import type { AnnouncedChannel, HomeAssistant } from "./home_assistant.ts";
import type { OwnTopics } from "./own_topics.ts";
import type { StaleTopics } from "./stale_topics.ts";

/** Readings and counts alone are sent when the samples pause, or else this often. */
const COUNTS_EVERY_MS = 30_000;
/** A slow sensor pauses after each reading. */
const [PAUSES_AT_ONCE, PAUSES_EVERY_MS] = [10, 10_000];

/** What is left at the broker of a channel. */
export interface Retired {
  readonly name: string;
  /** The topics that were last retained for it. The first release stored none. */
  readonly retained?: readonly string[];
}

/** A channel, as far as its retained state goes. */
export interface PublishedChannel extends AnnouncedChannel {
  retained?: readonly string[];
  /** Changes whenever its state should go out at once. */
  readonly news: string;
  /** Rises with each input, used or not. */
  readonly inputs: number;
  readonly quietSeconds: number;
  publicState(): object;
}

/** Keeps each channel's retained state, and its Home Assistant entities, current at the broker. */
export class RetainedStates {
  homeAssistant: HomeAssistant | undefined;
  /** Resolves when the latest message has gone, and so all before it. */
  latest: Promise<void> = Promise.resolve();
  readonly #topics: OwnTopics;
  readonly #stale: StaleTopics;
  #sent = new WeakMap<PublishedChannel, { news: string; counts: number; at: number; pauses: Allowance }>();

  constructor(topics: OwnTopics, stale: StaleTopics) {
    this.#topics = topics;
    this.#stale = stale;
  }

  /** Has everything sent again, for a broker or a Home Assistant that may have forgotten it. */
  startOver(): void {
    this.#sent = new WeakMap();
  }

  /** Has a channel's retained messages cleared. */
  retire({ name, retained }: Retired): void {
    const announcements = this.homeAssistant?.announcements({ name, fields: [], config: {} }) ?? [];
    this.#stale.add(retained ?? [this.#topics.state(name), ...announcements.map(([topic]) => topic)]);
  }

  /** Sends what has changed, as far as the connection has room. `final` sends the counts too, however fresh. */
  send(connection: Connection, channels: Iterable<PublishedChannel>, final = false): void {
    const now = performance.now();
    for (const channel of channels) {
      if (connection.congested && !final) break;
      const sent = this.#sent.get(channel);
      const { news, inputs: counts } = channel;
      if (sent?.news === news) {
        if (sent.counts === counts) continue;
        if (!final && now - sent.at < COUNTS_EVERY_MS && !(channel.quietSeconds > 0 && sent.pauses.take())) continue;
      }
      if (!sent) this.#announce(connection, channel);
      this.#retain(connection, this.#topics.state(channel.name), JSON.stringify(channel.publicState()));
      const pauses = sent?.pauses ?? new Allowance(PAUSES_AT_ONCE, PAUSES_EVERY_MS);
      this.#sent.set(channel, { news, counts, at: now, pauses });
    }
    this.#stale.clear(connection, this.#topics);
  }

  #announce(connection: Connection, channel: PublishedChannel): void {
    const announcements = this.homeAssistant?.announcements(channel) ?? [];
    const topics = [this.#topics.state(channel.name), ...announcements.map(([topic]) => topic)];
    this.#stale.add(channel.retained?.filter((topic) => !topics.includes(topic)) ?? []);
    this.#stale.remove(topics);
    channel.retained = topics;
    for (const [topic, payload] of announcements) this.#retain(connection, topic, payload);
  }

  /** A message that is lost here is sent again on the next connection. */
  #retain(connection: Connection, topic: string, payload: string): void {
    this.latest = connection.publish(this.#topics.purposeOfRetained(topic), topic, payload, 0, true).catch(() => {});
  }
}
