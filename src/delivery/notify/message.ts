import { counted, formatMoment } from "../../common/format.ts";
import type { IncidentEvent } from "../../condition/types.ts";
import { CLOSING_REASONS } from "../../condition/wording.ts";

/** A message that comes later than this says when its event was. */
const LATE_MS = 5 * 60_000;
/** More silent sensors than this share a line. */
const FEW = 3;

export interface Sender {
  agentId: string;
  /** The page's address, as a reader would reach it. */
  pageUrl: string | undefined;
}

/** What a person is told, before any service's form. All but the link may hold users' text. */
export interface Message {
  title: string;
  /** The most pressing first, each with the number of incidents that it stands for. */
  lines: { text: string; incidents: number }[];
  agentId: string;
  link: string | undefined;
  needsLook: boolean;
  events: readonly IncidentEvent[];
}

/** One message about some events, which are oldest first. Each incident is told as it stands after the last. */
export function messageAbout(events: readonly IncidentEvent[], { agentId, pageUrl }: Sender): Message {
  const latest = [...new Map(events.map((event) => [event.incident, event])).values()];
  const unheard = new Set(events.filter(({ event }) => event === "opened").map(({ incident }) => incident));
  const { open = [], closed = [] } = Object.groupBy(latest, ({ event }) => event === "closed" ? "closed" : "open");
  const linesOf = (some: IncidentEvent[], together: string): Message["lines"] => {
    const { silent = [], others = [] } = Object.groupBy(some, (event) => isOfSilence(event) ? "silent" : "others");
    const apart = [...others, ...silent.length > FEW ? [] : silent]
      .map((event) => ({ text: describe(event, unheard.has(event.incident)), incidents: 1 }));
    const text = `${silent.length} sensors ${together}: ${silent.map(({ channel }) => channel).join(", ")}`;
    return silent.length > FEW ? [...apart, { text, incidents: silent.length }] : apart;
  };
  const path = latest.length === 1 ? `incident?id=${encodeURIComponent(latest[0].incident)}` : "incidents";
  return {
    title: latest.length === 1 ? titleOf(latest[0], unheard.size > 0) : titleOfSeveral(open, closed),
    lines: [...linesOf(open, "are silent"), ...linesOf(closed, "are sending again")],
    agentId,
    link: pageUrl && new URL(path, pageUrl.replace(/\/?$/, "/")).href,
    needsLook: open.length > 0,
    events,
  };
}

export function trialMessage({ agentId, pageUrl }: Sender): Message {
  const lines = [{ text: "Incidents will arrive here. Nothing is wrong.", incidents: 0 }];
  return {
    title: "A trial from judder",
    lines,
    agentId,
    link: pageUrl && new URL(pageUrl).href,
    needsLook: false,
    events: [],
  };
}

function isOfSilence({ kind, reason }: IncidentEvent): boolean {
  return kind === "silent" && (reason ?? "ended") === "ended";
}

function titleOf({ channel, event }: IncidentEvent, isNew: boolean): string {
  if (event === "closed") return `Incident closed on ${channel}`;
  return isNew ? `${channel} needs a look` : `${channel} has got worse`;
}

function titleOfSeveral(open: IncidentEvent[], closed: IncidentEvent[]): string {
  if (open.length === 0) return `${closed.length} incidents closed`;
  const headline = counted(open.length, open.every(isOfSilence) ? "silent sensor" : "open incident");
  return closed.length > 0 ? `${headline}, and ${closed.length} closed` : headline;
}

function describe({ channel, event, summary, reason, detectedAt }: IncidentEvent, isNew: boolean): string {
  const time = Date.parse(detectedAt ?? "");
  const when = Date.now() - time > LATE_MS ? ` at ${formatMoment(time)}` : "";
  if (event !== "closed") return `${isNew ? "Opened" : "Worse"} on ${channel}${when}: ${summary}`;
  const what = isNew ? "Opened and closed" : "Closed";
  return `${what} on ${channel}${when}. ${CLOSING_REASONS[reason!]}. It was: ${summary}`;
}
