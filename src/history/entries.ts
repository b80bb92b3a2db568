import { enrolChannel, findChannel } from "./channels.ts";
import type { Database } from "./database.ts";
import type { Entry, Subject } from "./types.ts";

/** Adds an alarm or a command to a channel's log. */
export function addEntry(database: Database, subject: Subject, { at, what, text }: Entry): void {
  database.run(
    "INSERT INTO entries SELECT ?1, ?2, count(*), ?3, ?4 FROM entries WHERE channel = ?1 AND at = ?2",
    enrolChannel(database, subject).id,
    at,
    what,
    text,
  );
}

/** Newest first. */
export function readEntries(database: Database, channel: string, limit: number, offset: number): Entry[] {
  return database.rows<Entry>(
    "SELECT at, what, text FROM entries WHERE channel = ? ORDER BY at DESC, tie DESC LIMIT ? OFFSET ?",
    findChannel(database, channel)?.id ?? null,
    limit,
    offset,
  );
}
