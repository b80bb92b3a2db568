import { counted } from "../common/format.ts";
import { listNames } from "../common/name_list.ts";
import { filterProblem } from "../common/topics.ts";
import { chooseMeasurements, describeLeftOut } from "../measurement/choose.ts";
import { classify } from "../measurement/classify.ts";
import { isSparkplug } from "../payload/sparkplug.ts";
import { channelEntries, type ProposedChannel } from "./channel_entries.ts";
import { type Finding, recognise, ZIGBEE_KEY } from "./recognise.ts";
import { proposeSparkplug } from "./sparkplug.ts";
import { type Message, Survey } from "./survey.ts";

export const SPARKPLUG = "Sparkplug B";
const MOST_NOTES = 30;

export interface Proposal {
  channels: ProposedChannel[];
  findings: Finding[];
  /** Sentences on what was left out and why, and on what the user has yet to do. */
  notes: string[];
}

/** The channels for what a survey heard. */
export function propose(survey: Survey): Proposal {
  const topics = survey.topics.filter(({ topic }) => !filterProblem(topic));
  const { plain = [], ofNodes = [] } = Object.groupBy(topics, ({ topic }) => isSparkplug(topic) ? "ofNodes" : "plain");
  const findings = withoutNeedlessNumbers(plain.map(recognise));
  const sparkplug = proposeSparkplug(ofNodes);
  const nodeFindings = ofNodes.map((heard): Finding => {
    const watched = sparkplug.watched.get(heard.topic);
    return { heard, format: SPARKPLUG, entries: watched ? [{ label: "", settings: {}, watched }] : [], leftOut: [] };
  });
  return {
    channels: [...channelEntries(findings), ...sparkplug.entries],
    findings: [...findings, ...nodeFindings],
    notes: [...leftOutNotes(findings), ...zigbeeNote(findings), ...sparkplug.notes],
  };
}

/** The same for the first messages of a capture. */
export function proposeFor(messages: Iterable<Message>): Proposal {
  const survey = new Survey();
  for (const message of messages) survey.add(message);
  return propose(survey);
}

/** A device that gives each number a topic is judged as if they came together, with the topics for names. */
function withoutNeedlessNumbers(findings: Finding[]): Finding[] {
  const bare = findings.flatMap(({ heard, bareValues }) => bareValues ? { name: heard.topic, values: bareValues } : []);
  const devices = Map.groupBy(bare, (candidate) => classify(candidate).owner).values();
  const reasons = new Map(
    devices.flatMap((device) => chooseMeasurements(device).leftOut).map(({ name, reason }) => [name, reason]),
  );
  return findings.map((finding) => {
    const reason = reasons.get(finding.heard.topic);
    return reason ? { ...finding, entries: [], leftOut: [{ name: "value", reason }] } : finding;
  });
}

function leftOutNotes(findings: Finding[]): string[] {
  const alike = Map.groupBy(
    findings.filter(({ leftOut }) => leftOut.length > 0),
    ({ bareValues, leftOut }) => bareValues ? "" : describeLeftOut(leftOut),
  );
  const notes = Array.from(alike, ([described, all]) => {
    const topics = all.map(({ heard, leftOut }) => ({ name: heard.topic, reason: leftOut[0].reason }));
    if (described === "") return `Left out the topics ${describeLeftOut(topics)}.`;
    return `Left out of ${listNames(topics.map(({ name }) => name), 1)}: ${described}.`;
  });
  const more = notes.splice(MOST_NOTES).length;
  return more > 0 ? [...notes, `More is left out of ${counted(more, "other kind")} of topic.`] : notes;
}

function zigbeeNote(findings: Finding[]): string[] {
  const unguarded = findings.filter(({ entries, heard }) =>
    entries.some(({ settings }) => settings.dedupe === ZIGBEE_KEY) &&
    !new TextDecoder().decode(heard.payloads[0]).includes(`"${ZIGBEE_KEY}"`)
  );
  if (unguarded.length === 0) return [];
  const cause = `${listNames(unguarded.map(({ heard }) => heard.topic), 1)} came without "${ZIGBEE_KEY}"`;
  return [
    `${cause}, so a dead sensor's repeated state looks new. In Zigbee2MQTT, set advanced.last_seen to "ISO_8601".`,
  ];
}
