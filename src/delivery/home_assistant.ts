import { digest } from "../common/digest.ts";
import { VERSION } from "../common/version.ts";
import type { Unit } from "../condition/types.ts";
import { unitName, unitOfField } from "../condition/units.ts";
import type { OwnTopics } from "./own_topics.ts";

const NODE_ID = "judder";
const MOST_FIELDS = 16;

/** A channel, as far as its entities go. */
export interface AnnouncedChannel {
  readonly name: string;
  readonly fields: readonly string[];
  readonly config: { unit?: Unit };
}

/** A component, the ending of its ids, and its settings. The first release's two entities have no ending. */
type Entity = [component: string, ending: string, settings: object];

/** Home Assistant's MQTT discovery: a device for each channel. */
export class HomeAssistant {
  /** Where Home Assistant says "online" when it starts. That does not follow its discovery prefix unless it is told to. */
  readonly statusTopics: string[];
  readonly #prefix: string;
  readonly #topics: OwnTopics;
  readonly #hasButtons: boolean;

  constructor(discoveryPrefix: string, topics: OwnTopics, hasButtons: boolean) {
    this.#prefix = discoveryPrefix;
    this.#topics = topics;
    this.#hasButtons = hasButtons;
    this.statusTopics = [...new Set([`${discoveryPrefix}/status`, "homeassistant/status"])];
  }

  /** Whether a topic is one of judder's own announcements. */
  includes(topic: string): boolean {
    return topic.startsWith(this.#prefix) && topic.slice(this.#prefix.length).split("/")[2] === NODE_ID;
  }

  /** The topic and payload of each of a channel's entities. */
  announcements(channel: AnnouncedChannel): [topic: string, payload: string][] {
    const { name } = channel;
    // An id may hold only letters, digits, _ and -, and two names must never give the same.
    const id = digest(this.#topics.state(name)).slice(0, 16);
    const shared = {
      availability_topic: this.#topics.status,
      device: { identifiers: [`judder_${id}`], name, manufacturer: "judder", model: "Channel", sw_version: VERSION },
      origin: { name: "judder", sw_version: VERSION },
    };
    const entities = [...this.#states(name), ...this.#levels(channel), ...this.#hasButtons ? this.#buttons(name) : []];
    return entities.map(([component, ending, settings]) => [
      `${this.#prefix}/${component}/${NODE_ID}/${id}${ending}/config`,
      JSON.stringify({ ...settings, unique_id: `judder_${id}${ending || `_${component}`}`, ...shared }),
    ]);
  }

  /** A template that gives None makes its entity unknown. */
  #states(channel: string): Entity[] {
    const topic = this.#topics.state(channel);
    return [
      ["event", "", {
        name: "Alarm",
        state_topic: this.#topics.alarms(channel),
        event_types: ["change", "silent", "resumed"],
        value_template:
          '{{ {"event_type": value_json.event, "id": value_json.id, "summary": value_json.summary} | tojson }}',
        qos: 1,
      }],
      ["sensor", "", {
        name: "State",
        state_topic: topic,
        value_template: "{{ value_json.state }}",
        device_class: "enum",
        options: ["learning", "watching", "silent"],
      }],
      ["binary_sensor", "_problem", {
        name: "Problem",
        device_class: "problem",
        state_topic: topic,
        value_template:
          "{{ 'ON' if value_json.condition == 'incident' else 'OFF' if value_json.condition == 'normal' else 'None' }}",
        json_attributes_topic: topic,
        json_attributes_template:
          `{{ {"summary": value_json.incidents | map(attribute="summary") | join(". ")} | tojson }}`,
      }],
      ["sensor", "_mode", { name: "Mode", state_topic: topic, value_template: "{{ value_json.mode }}" }],
    ];
  }

  #levels({ name, fields, config }: AnnouncedChannel): Entity[] {
    return fields.slice(0, MOST_FIELDS).map((field) => {
      const unit = unitOfField(field, config.unit);
      const reading = `value_json.readings[${jinjaText(field)}]`;
      const level = `(${reading}.rms if value_json.signal == 'waveform' else ${reading}.mean)`;
      const scaled = typeof unit === "number" ? `(${level} / ${unit}) | round(6)` : level;
      return ["sensor", `_${digest(field).slice(0, 8)}`, {
        name: unit ? `Vibration ${field}` : field,
        state_topic: this.#topics.state(name),
        value_template: `{{ ${scaled} if ${jinjaText(field)} in value_json.readings else 'None' }}`,
        unit_of_measurement: typeof unit === "number" ? "g" : unitName(unit) || undefined,
        state_class: "measurement",
      }];
    });
  }

  #buttons(channel: string): Entity[] {
    return Object.entries({ acknowledge: "Acknowledge", accept: "Accept as normal" }).map(([action, name]) => [
      "button",
      `_${action}`,
      { name, command_topic: this.#topics.commands, payload_press: JSON.stringify({ action, channel }), qos: 1 },
    ]);
  }
}

/** A string in a template, with nothing in it that could end it. */
function jinjaText(text: string): string {
  return `'${text.replace(/[^\w .-]/gu, (mark) => `\\U${mark.codePointAt(0)!.toString(16).padStart(8, "0")}`)}'`;
}
