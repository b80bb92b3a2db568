import { printable } from "../common/excerpt.ts";
import { counted, formatRate } from "../common/format.ts";
import { listNames } from "../common/name_list.ts";
import { SPARKPLUG } from "./propose.ts";
import type { Finding } from "./recognise.ts";
import { MOST_TOPICS, type Survey } from "./survey.ts";

const MOST_ROWS = 200;
/** It takes this many values to see that a number only rises. */
const ENOUGH_MESSAGES = 7;

/** A row for each topic that was heard in some seconds. */
export function tableOf(findings: Finding[], seconds: number): string[] {
  if (findings.length === 0) return [];
  const cut = (text: string, length: number): string => text.length > length ? `${text.slice(0, length - 1)}…` : text;
  const rows = [
    ["Topic", "Messages", "Format", "Watches"],
    ...findings.slice(0, MOST_ROWS).map(({ heard: { topic, messages }, format, entries }) => {
      const watched = entries.map(({ watched }) => watched.join(", ")).join("; ");
      const rate = messages > 0 ? formatRate(messages / seconds) : "retained";
      return [cut(topic, 60), rate, format, cut(watched, 120)].map(printable);
    }),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const lines = rows.map((row) => row.map((cell, column) => cell.padEnd(widths[column])).join("  ").trimEnd());
  if (findings.length > MOST_ROWS) lines.push(`and ${counted(findings.length - MOST_ROWS, "more topic")}`);
  if (findings.length >= MOST_TOPICS) {
    lines.push(`Only the first ${MOST_TOPICS} topics were looked at. Narrow them with --topic.`);
  }
  return ["", ...lines, ""];
}

/** What was passed over, and which sensors are too slow for so short a listen. */
export function listeningNotes(survey: Survey, findings: Finding[], seconds: number): string[] {
  const slow = findings.filter(({ entries, heard, format }) =>
    entries.length > 0 && format !== SPARKPLUG && heard.messages < ENOUGH_MESSAGES &&
    (format !== "JSON batch" || !entries[0].settings.rateHz)
  );
  const heard = new Set(findings.map(({ heard }) => heard.topic));
  const unheard = [...survey.announced.difference(heard)];
  const fewest = Math.min(...slow.map(({ heard }) => heard.messages));
  const enough = unheard.length === 0 && fewest > 1 ? 10 * seconds / fewest : Math.max(600, 10 * seconds);
  const tooFew = slow.length > 0 && `${listNames(slow.map(({ heard }) => heard.topic), 1)} sent too seldom`;
  return [
    survey.announcements > 0 && `Passed over ${counted(survey.announcements, "announcement")} to Home Assistant.`,
    unheard.length > 0 && `${listNames(unheard, 1)} sent nothing, though announced to Home Assistant.`,
    tooFew && `${tooFew} to tell a total or a constant by more than its name.`,
    (tooFew || unheard.length > 0) && `A slow sensor needs a longer listen: try --seconds ${Math.ceil(enough)}.`,
  ].filter((note) => typeof note === "string");
}
