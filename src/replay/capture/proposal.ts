import { counted } from "../../common/format.ts";
import { InputError } from "../../common/input_error.ts";
import { parseConfig } from "../../config/parse.ts";
import type { OfflineConfig } from "../../config/schema/config.ts";
import { proposeFor } from "../../discovery/propose.ts";
import { captureReader } from "../../recording/capture/capture.ts";
import type { CapturedMessage, Lines } from "../../recording/capture/types.ts";

const MOST_SHOWN = 10;

/** A config that has no channels, with those that `discover` would choose from a capture's first messages. */
export function withProposedChannels(
  { name, head }: Lines,
  config: OfflineConfig,
  isOwn: (topic: string) => boolean,
): { config: OfflineConfig; notes: string[] } {
  const messages: CapturedMessage[] = [];
  const start: Lines = { name, head, forEach: (visit) => void head.every((line, at) => visit(line, at + 1) !== false) };
  captureReader(start, { filters: ["#"] })?.(start, (entry) => {
    if ("topic" in entry && !isOwn(entry.topic)) messages.push(entry);
  });
  const proposal = proposeFor(messages);
  const first = `the first ${counted(messages.length, "message")}`;
  if (proposal.channels.length === 0) {
    const finding = `${name} holds MQTT messages, but judder finds no numbers that it can read unaided in ${first}`;
    throw new InputError(`${finding}. Give --config a file with the channels to read them through.`);
  }
  // The parser fills in each channel's defaults, and wants a broker to go with them.
  const { channels } = parseConfig({
    mqtt: { url: "mqtt://localhost", prefix: config.mqtt?.prefix },
    channels: proposal.channels,
    detector: config.detector,
    modes: config.modes,
  });
  const more = channels.length - MOST_SHOWN;
  const notes = [
    `No channels were given, so they are chosen as discover would, from ${first}. For others, give --config.`,
    ...proposal.channels.slice(0, MOST_SHOWN).map((entry) => `  ${JSON.stringify(entry)}`),
    ...more > 0 ? [`  and ${more} more`] : [],
    ...proposal.notes,
  ];
  return { config: { ...config, channels }, notes };
}
