import { excerpt } from "../../common/excerpt.ts";
import { counted } from "../../common/format.ts";
import { InputError } from "../../common/input_error.ts";
import { matchTopic } from "../../common/topics.ts";
import type { OfflineConfig } from "../../config/schema/config.ts";
import { HomeAssistant } from "../../delivery/home_assistant.ts";
import { OwnTopics } from "../../delivery/own_topics.ts";
import { captureReader } from "../../recording/capture/capture.ts";
import type { CaptureReader, CaptureVisitor, Lines } from "../../recording/capture/types.ts";
import { filtersOf } from "../../routing/rule.ts";
import type { Rejections } from "../../watch/rejections.ts";
import { withProposedChannels } from "./proposal.ts";
import type { RecordingChoice } from "../table_channel.ts";

const MOST_NAMED = 20;
const MOST_TOPICS_KNOWN = 10_000;

/** A capture, with the config that it is to be read through. */
export class OpenCapture {
  readonly config: OfflineConfig;
  readonly filters: string[];
  readonly #source: Lines;
  readonly #read: CaptureReader;
  #messages = 0;
  #others = 0;
  #readerNotes: string[] = [];

  /** `onNote` hears of the channels that are chosen, if the config has none. */
  static open(
    source: Lines,
    { config, columns }: RecordingChoice,
    onNote: (note: string) => void,
  ): OpenCapture {
    if (columns) {
      throw new InputError(`${source.name} holds MQTT messages, so the config's fields stand in place of --columns`);
    }
    if (config.channels.length > 0) return new OpenCapture(source, config);
    const proposed = withProposedChannels(source, config, ownTopicTest(config));
    for (const note of proposed.notes) onNote(note);
    return new OpenCapture(source, proposed.config);
  }

  private constructor(source: Lines, config: OfflineConfig) {
    this.config = config;
    this.filters = config.channels.flatMap(filtersOf);
    this.#source = source;
    const hexFilters = config.channels.filter(({ binary }) => binary?.encoding === "hex").flatMap(filtersOf);
    const read = captureReader(source, { filters: this.filters, hexFilters });
    if (!read) throw new InputError(`${source.name} holds no MQTT messages`);
    this.#read = read;
  }

  /** Visits the marks, and the messages that the agent would hand to its channels. It can be done once. */
  forEach(visit: CaptureVisitor): void {
    const isOwn = ownTopicTest(this.config);
    const wanted = new Map<string, boolean>();
    this.#readerNotes = this.#read(this.#source, (entry) => {
      if ("mark" in entry) return visit(entry);
      const { topic, time } = entry;
      if (wanted.size >= MOST_TOPICS_KNOWN) wanted.clear();
      const isWanted = wanted.get(topic) ?? (!isOwn(topic) && this.filters.some((filter) => matchTopic(filter, topic)));
      if (topic.length <= 256) wanted.set(topic, isWanted);
      if (isWanted) this.#messages++;
      else this.#others++;
      // Any message shows that the broker was there.
      return visit(isWanted ? entry : { mark: "alive", time });
    });
  }

  /** What was read, and what could not be used. */
  notes(channels: number, { counts, examples }: Rejections): string[] {
    const read = `Read ${counted(this.#messages, "message")} into ${counted(channels, "channel")}`;
    return [
      `${read}, and passed over ${this.#others} on other topics.`,
      ...this.#readerNotes,
      ...Object.entries(examples).map(([reason, first]) =>
        `${first} (${counts[reason as keyof typeof counts]} in all)`
      ),
    ];
  }

  /** The error for a capture that gave nothing to the channel that is wanted, or to any. */
  nothingFor(wanted: string | undefined, names: Iterable<string>): InputError {
    const found = listOf(names);
    return new InputError(
      found && wanted !== undefined
        ? `No channel is named ${excerpt(wanted)}. There are ${found}.`
        : `No message in ${this.#source.name} gave a sample.`,
    );
  }
}

export function listOf(names: Iterable<string>): string {
  return Iterator.from(names).take(MOST_NAMED).map((name) => excerpt(name)).toArray().join(", ");
}

/** The agent takes no sample from what it publishes itself. */
function ownTopicTest({ mqtt, homeAssistant }: OfflineConfig): (topic: string) => boolean {
  const own = new OwnTopics(mqtt?.prefix ?? "judder", "");
  const entities = homeAssistant && new HomeAssistant(homeAssistant.discoveryPrefix, own, false);
  return (topic) => own.includes(topic) || Boolean(entities?.includes(topic) || entities?.statusTopics.includes(topic));
}
