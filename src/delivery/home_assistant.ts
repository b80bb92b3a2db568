import { digest } from "../common/digest.ts";
import { VERSION } from "../common/version.ts";
import type { OwnTopics } from "./own_topics.ts";

const NODE_ID = "judder";

/** Home Assistant's MQTT discovery: a device for each channel, with an event entity and a state sensor. */
export class HomeAssistant {
  /** Where Home Assistant says "online" when it starts. */
  readonly statusTopic: string;
  readonly #prefix: string;
  readonly #topics: OwnTopics;

  constructor(discoveryPrefix: string, topics: OwnTopics) {
    this.#prefix = discoveryPrefix;
    this.#topics = topics;
    this.statusTopic = `${discoveryPrefix}/status`;
  }

  /** Whether a topic is one of judder's own announcements. */
  includes(topic: string): boolean {
    return topic.startsWith(this.#prefix) && topic.slice(this.#prefix.length).split("/")[2] === NODE_ID;
  }

  /** The topic and payload of each of a channel's entities. */
  announcements(channel: string): [topic: string, payload: string][] {
    // An id may hold only letters, digits, _ and -, and two names must never give the same.
    const id = digest(this.#topics.state(channel)).slice(0, 16);
    const entities = {
      event: {
        name: "Alarm",
        state_topic: this.#topics.alarms(channel),
        event_types: ["change", "silent", "resumed"],
        value_template:
          '{{ {"event_type": value_json.event, "id": value_json.id, "summary": value_json.summary} | tojson }}',
        qos: 1,
      },
      sensor: {
        name: "State",
        state_topic: this.#topics.state(channel),
        value_template: "{{ value_json.state }}",
        device_class: "enum",
        options: ["learning", "watching", "silent"],
      },
    };
    return Object.entries(entities).map(([component, entity]) => [
      `${this.#prefix}/${component}/${NODE_ID}/${id}/config`,
      JSON.stringify({
        ...entity,
        unique_id: `judder_${id}_${component}`,
        availability_topic: this.#topics.status,
        device: {
          identifiers: [`judder_${id}`],
          name: channel,
          manufacturer: "judder",
          model: "Channel",
          sw_version: VERSION,
        },
        origin: { name: "judder", sw_version: VERSION },
      }),
    ]);
  }
}
