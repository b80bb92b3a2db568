import type { Database } from "./database.ts";
import { closeAnHour } from "./trends.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "./types.ts";

const MINUTES_KEPT_MS = 7 * DAY_MS;
const HOURS_KEPT_MS = 400 * DAY_MS;
/** Age removes at most this many times what has since come, so that a clock that is wrong for a while wipes nothing out. */
const EXPIRY_PACE = 3;
const ROWS_AT_ONCE = 200;

/** A job in small steps. It yields wherever it may be paused. */
export type Steps = Generator<void, void>;

/** What is done each minute. */
export function* tidy(database: Database, now: number, mostBytes: number): Steps {
  while (closeAnHour(database, now)) yield;
  for (let left = EXPIRY_PACE; left > 0 && dropOldestMinute(database, now - MINUTES_KEPT_MS); left--) yield;
  yield* purgeForgotten(database);
  yield* makeRoom(database, now, mostBytes);
}

/** What is done each day. Alarms and incidents have no age limit. */
export function* expireHours(database: Database, now: number): Steps {
  for (const id of channelIds(database)) {
    const oldest = database.value<number>("SELECT min(start) FROM hours WHERE channel = ?", id) ?? Infinity;
    const before = Math.min(now - HOURS_KEPT_MS, oldest + EXPIRY_PACE * DAY_MS);
    database.run("DELETE FROM hours WHERE channel = ? AND start < ?", id, before);
    yield;
  }
}

/** Drops the least missed until the rest fits. Incidents that are not closed stay, whatever their size. */
export function* makeRoom(database: Database, now: number, mostBytes: number): Steps {
  const isOver = (): boolean => database.usedBytes > mostBytes;
  while (isOver() && dropOldestMinute(database, now - DAY_MS)) yield;
  while (isOver() && (yield* dropOldestDay(database, now - DAY_MS)));
  while (isOver() && dropOldestMinute(database, now - 2 * HOUR_MS)) yield;
  while (isOver() && (yield* dropOldestDay(database, Infinity)));
  while (isOver() && dropOldestClosedClips(database)) yield;
  while (isOver() && dropOldestMinute(database, Infinity)) yield;
  while (isOver() && dropOldestClosed(database)) yield;
  while (isOver() && database.run("DELETE FROM mode_clips WHERE rowid = (SELECT min(rowid) FROM mode_clips)")) yield;
  while (database.fileBytes > Math.max(mostBytes, database.usedBytes)) yield database.shrink();
}

function dropOldestMinute(database: Database, before: number): boolean {
  return database.run("DELETE FROM minutes WHERE start = (SELECT min(start) FROM minutes WHERE start < ?)", before) > 0;
}

/** Drops the oldest day of hours and alarms, or less where little is left. Says whether there was any. */
function* dropOldestDay(database: Database, before: number): Generator<void, boolean> {
  let [oldest, newest] = [Infinity, -Infinity];
  for (const id of channelIds(database)) {
    const times = [
      database.value<number>("SELECT min(start) FROM hours WHERE channel = ?", id),
      database.value<number>("SELECT max(start) FROM hours WHERE channel = ?", id),
      database.value<number>("SELECT min(at) FROM entries WHERE channel = ?", id),
      database.value<number>("SELECT max(at) FROM entries WHERE channel = ?", id),
    ].filter((time) => time !== undefined);
    [oldest, newest] = [Math.min(oldest, ...times), Math.max(newest, ...times)];
    yield;
  }
  if (oldest >= before) return false;
  const end = Math.min(oldest + Math.min(DAY_MS, Math.ceil((newest - oldest + 1) / 8)), before);
  for (const id of channelIds(database)) yield* dropChannelRows(database, id, end);
  return true;
}

function* dropChannelRows(database: Database, channel: number, before: number): Steps {
  for (const [table, time] of [["hours", "start"], ["entries", "at"]]) {
    const some = `SELECT ${time} FROM ${table} WHERE channel = ?1 AND ${time} < ?2 LIMIT ${ROWS_AT_ONCE}`;
    do yield; while (database.run(`DELETE FROM ${table} WHERE channel = ?1 AND ${time} IN (${some})`, channel, before));
  }
}

function dropOldestClosedClips(database: Database): boolean {
  return database.run(`DELETE FROM incident_clips WHERE incident = (
    SELECT id FROM incident_clips AS clips CROSS JOIN incidents ON id = clips.incident
    WHERE closed NOTNULL ORDER BY clips.incident LIMIT 1)`) > 0;
}

function dropOldestClosed(database: Database): boolean {
  const oldest = database.value<number>("SELECT id FROM incidents WHERE closed NOTNULL ORDER BY id LIMIT 1");
  if (oldest !== undefined) dropIncident(database, oldest);
  return oldest !== undefined;
}

function dropIncident(database: Database, id: number): void {
  database.run("DELETE FROM incident_clips WHERE incident = ?", id);
  database.run("DELETE FROM incident_events WHERE incident = ?", id);
  database.run("DELETE FROM incidents WHERE id = ?", id);
}

function* purgeForgotten(database: Database): Steps {
  for (const { id } of database.rows<{ id: number }>("SELECT id FROM channels WHERE name ISNULL")) {
    for (let incident; (incident = database.value<number>("SELECT id FROM incidents WHERE channel = ?", id));) {
      yield dropIncident(database, incident);
    }
    yield* dropChannelRows(database, id, Infinity);
    const next = (after: number): number | undefined =>
      database.value<number>("SELECT min(start) FROM minutes WHERE start >= ?", after + MINUTE_MS);
    for (let start = next(-Infinity); start !== undefined; start = next(start)) {
      yield void database.run("DELETE FROM minutes WHERE start = ? AND channel = ?", start, id);
    }
    for (const table of ["open_hours", "mode_clips", "modes"]) {
      database.run(`DELETE FROM ${table} WHERE channel = ?`, id);
    }
    database.run("DELETE FROM channels WHERE id = ?", id);
  }
}

function channelIds(database: Database): number[] {
  return database.rows<{ id: number }>("SELECT id FROM channels").map(({ id }) => id);
}
