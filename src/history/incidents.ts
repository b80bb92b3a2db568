import type { Incident, IncidentEvent } from "../condition/types.ts";
import { enrolChannel } from "./channels.ts";
import type { Database } from "./database.ts";
import type { Entry, IncidentFilter, PastIncident, Subject } from "./types.ts";

const MOST_EVENTS = 200;
const INCIDENTS = `SELECT name, raised, closed, facts FROM incidents
  CROSS JOIN channels ON channels.id = channel WHERE name NOTNULL`;

const OF_STATUS = {
  open: "closed ISNULL AND status = ?2",
  acknowledged: "closed ISNULL AND status = ?2",
  unclosed: "closed ISNULL AND status != ?2",
  closed: "status = ?2",
};

interface Row {
  name: string;
  raised: number;
  closed: number | null;
  facts: string;
}

/** Takes a message about an incident, unless it has it already. Without a subject, only a known incident counts. */
export function addIncidentEvent(
  database: Database,
  subject: Subject | undefined,
  message: IncidentEvent,
  at: number,
): void {
  const { id, event, detectedAt: _, sample: __, ...incident } = message;
  if (subject) addIncident(database, subject, incident, at);
  const row = database.value<number>("SELECT id FROM incidents WHERE incident = ?", incident.incident);
  const insert = "INSERT OR IGNORE INTO incident_events VALUES (?, ?, ?, ?, ?)";
  if (row === undefined || database.run(insert, row, id, at, event, incident.reason ?? incident.summary) === 0) return;
  database.run(
    "UPDATE incidents SET status = ?, closed = ?, facts = ? WHERE id = ?",
    incident.status,
    event === "closed" ? at : null,
    JSON.stringify(incident),
    row,
  );
}

/** Makes the incidents that are not closed the same as the channels' own, which a crash or a lost file may not have left them. */
export function reconcile(database: Database, open: readonly [Subject, Incident][], now: number): void {
  const stored = database.rows<{ incident: string; facts: string }>("SELECT * FROM incidents WHERE closed ISNULL");
  const live = new Set(open.map(([, { incident }]) => incident));
  for (const { facts } of stored.filter(({ incident }) => !live.has(incident))) {
    const closing = { id: "unrecorded", event: "closed", status: "closed", reason: "removed" };
    addIncidentEvent(database, undefined, { ...JSON.parse(facts), ...closing }, now);
  }
  for (const [subject, incident] of open) {
    addIncident(database, subject, incident, Math.min(Date.parse(incident.openedAt ?? "") || now, now));
    const update = "UPDATE incidents SET status = ?1, closed = NULL, facts = ?2 WHERE incident = ?3 AND facts != ?2";
    database.run(update, incident.status, JSON.stringify(incident), incident.incident);
  }
}

/** Newest first. */
export function readIncidents(database: Database, filter: IncidentFilter): PastIncident[] {
  const { channel, status, from = -Infinity, to = Infinity, limit, offset = 0 } = filter;
  // Each test is there only when it is wanted, so that SQLite can use its index.
  const ofChannel = channel === undefined ? "?1 ISNULL" : "channel = (SELECT id FROM channels WHERE name = ?1)";
  const ofStatus = status === undefined ? "?2 ISNULL" : OF_STATUS[status];
  return database.rows<Row>(
    `${INCIDENTS} AND ${ofChannel} AND ${ofStatus} AND ifnull(closed, ?3) >= ?3 AND raised <= ?4
      ORDER BY incidents.id DESC LIMIT ?5 OFFSET ?6`,
    channel ?? null,
    status ?? null,
    from,
    to,
    limit,
    offset,
  ).map(incidentOf);
}

/** An incident, and the latest of what happened to it, oldest first. */
export function readIncident(database: Database, id: string): { incident: PastIncident; events: Entry[] } | undefined {
  const row = database.row<Row>(`${INCIDENTS} AND incident = ?`, id);
  const events = database.rows<Entry>(
    `SELECT at, what, text FROM incident_events WHERE incident = (SELECT id FROM incidents WHERE incident = ?)
      ORDER BY rowid DESC LIMIT ${MOST_EVENTS}`,
    id,
  );
  return row && { incident: incidentOf(row), events: events.reverse() };
}

function addIncident(database: Database, subject: Subject, incident: Incident, at: number): void {
  database.run(
    "INSERT OR IGNORE INTO incidents (incident, channel, status, raised, facts) VALUES (?, ?, ?, ?, ?)",
    incident.incident,
    enrolChannel(database, subject).id,
    incident.status,
    at,
    JSON.stringify(incident),
  );
}

function incidentOf({ name, raised, closed, facts }: Row): PastIncident {
  const closedAt = closed === null ? null : new Date(closed).toJSON();
  return { ...JSON.parse(facts), channel: name, raisedAt: new Date(raised).toJSON(), closedAt };
}
