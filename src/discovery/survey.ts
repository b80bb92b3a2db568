export const MOST_TOPICS = 5000;
const PAYLOADS_KEPT = 64;
/** Past this, a topic keeps only its first few payloads, and past twice this, none. */
const BYTES_KEPT = 16 * 2 ** 20;
const FEW = 4;
const LONGEST_TOPIC = 1024;
/** The keys of a Home Assistant announcement, in full and for short. */
const ANNOUNCEMENT = /"(?:state_topic|stat_t|unique_id|uniq_id|command_topic|cmd_t|automation_type|atype|cmps)"\s*:/;

export interface Message {
  topic: string;
  payload: Uint8Array;
  /** Of its arrival, in milliseconds, or NaN. */
  time: number;
  retained: boolean;
}

/** What was heard on one topic. */
export interface TopicSurvey {
  topic: string;
  /** Messages that were not retained. */
  messages: number;
  /** When the first and the latest of those arrived, and the longest wait for one. */
  first: number;
  last: number;
  longestGap: number;
  /** Its first payloads. */
  payloads: Uint8Array[];
}

/** Sums up traffic by topic, in bounded memory. */
export class Survey {
  announcements = 0;
  /** The topics on which those announce a measurement. */
  readonly announced = new Set<string>();
  readonly #topics = new Map<string, TopicSurvey>();
  #bytes = 0;

  get topics(): TopicSurvey[] {
    return [...this.#topics.values()].sort((first, second) => first.topic < second.topic ? -1 : 1);
  }

  add({ topic, payload, time, retained }: Message): void {
    if (topic.length > LONGEST_TOPIC || this.#isAnnouncement(topic, payload)) return;
    if (!this.#topics.has(topic) && this.#topics.size < MOST_TOPICS) {
      this.#topics.set(topic, { topic, messages: 0, first: NaN, last: NaN, longestGap: 0, payloads: [] });
    }
    const heard = this.#topics.get(topic);
    if (!heard) return;
    if (!retained) {
      if (heard.messages++ === 0) heard.first = time;
      else heard.longestGap = Math.max(heard.longestGap, time - heard.last);
      heard.last = time;
    }
    const room = heard.payloads.length < FEW ? 2 * BYTES_KEPT : BYTES_KEPT;
    if (heard.payloads.length >= PAYLOADS_KEPT || this.#bytes + payload.length > room) return;
    heard.payloads.push(new Uint8Array(payload));
    this.#bytes += payload.length;
  }

  #isAnnouncement(topic: string, payload: Uint8Array): boolean {
    if (!topic.endsWith("/config")) return false;
    const text = new TextDecoder().decode(payload.subarray(0, 65_536));
    if (!topic.startsWith("homeassistant/") && !ANNOUNCEMENT.test(text)) return false;
    this.announcements++;
    const valueOf = (keys: string): string | undefined => new RegExp(`"(?:${keys})"\\s*:\\s*"([^"]*)"`).exec(text)?.[1];
    const state = valueOf("state_topic|stat_t")?.replace(/^~|~$/, () => valueOf("~") ?? "");
    const isMeasurement = valueOf("unit_of_measurement|unit_of_meas") && !valueOf("entity_category|ent_cat");
    if (state && isMeasurement && this.announced.size < MOST_TOPICS) this.announced.add(state.slice(0, LONGEST_TOPIC));
    return true;
  }
}
