import type { Incident } from "../../condition/types.ts";
import { HistoryUnavailable } from "../../history/history.ts";
import { readIncidents } from "../../history/incidents.ts";
import type { IncidentFilter, PastIncident } from "../../history/types.ts";
import type { AgentReport } from "../../watch/report.ts";
import { choiceIn, timeIn, wholeIn } from "../query.ts";
import type { Visit } from "../site.ts";

export const MOST_OFFSET = 100_000;
const MOST_INCIDENTS = 1000;

export function incidentFilterIn(query: URLSearchParams): IncidentFilter {
  return {
    channel: query.get("channel") ?? undefined,
    status: choiceIn(query, "status", ["open", "acknowledged", "closed"]),
    from: timeIn(query, "from"),
    to: timeIn(query, "to"),
    limit: wholeIn(query, "limit", 1, MOST_INCIDENTS) ?? MOST_INCIDENTS,
    offset: wholeIn(query, "offset", 0, MOST_OFFSET),
  };
}

/** Newest first. Those that are not closed are right even while the history is behind, or cannot be read. */
export async function findIncidents({ history, report }: Visit, filter: IncidentFilter): Promise<PastIncident[]> {
  const stored = await history.readLatest((database) => readIncidents(database, filter)).catch(
    ifUnavailable(undefined),
  );
  const { channel, status, to = Infinity, offset = 0, limit } = filter;
  if (stored && (!history.isBehind || offset > 0)) return stored;
  const live = liveIncidents(report).filter((incident) =>
    [undefined, incident.channel].includes(channel) && [undefined, "unclosed", incident.status].includes(status) &&
    Date.parse(incident.raisedAt) <= to
  );
  const closed = stored?.filter(({ closedAt }) => closedAt !== null) ?? [];
  return [...live, ...closed].sort((first, second) => first.raisedAt < second.raisedAt ? 1 : -1)
    .slice(offset, offset + limit);
}

/** Those that are not closed, as the channels have them. */
export function liveIncidents({ channels }: AgentReport): PastIncident[] {
  const asPast = (incident: Incident): PastIncident => ({
    ...incident,
    raisedAt: incident.openedAt ?? new Date().toJSON(),
    closedAt: null,
  });
  return channels.flatMap(({ incidents }) => incidents.map(asPast));
}

/** For a `catch`: does without the history. The page says why it is missing. */
export function ifUnavailable<Value>(value: Value): (error: unknown) => Value {
  return (error) => {
    if (error instanceof HistoryUnavailable) return value;
    throw error;
  };
}
