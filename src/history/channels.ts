import type { Database } from "./database.ts";
import type { Subject } from "./types.ts";

/** A channel in the database. */
export interface StoredChannel {
  id: number;
  /** All that it has ever had, so that a field keeps its past when others are added or removed. */
  fields: string[];
}

export function findChannel(database: Database, name: string): StoredChannel | undefined {
  const row = database.row<{ id: number; fields: string }>("SELECT id, fields FROM channels WHERE name = ?", name);
  return row && { id: row.id, fields: JSON.parse(row.fields) };
}

/** Finds a channel or adds it, with any fields that are new. */
export function enrolChannel(database: Database, { name, source, fields }: Subject): StoredChannel {
  const known = findChannel(database, name);
  const all = [...new Set([...known?.fields ?? [], ...fields])];
  if (known?.fields.length === all.length) return known;
  const id = database.value<number>(
    `INSERT INTO channels (name, source, fields) VALUES (?1, ?2, ?3)
      ON CONFLICT (name) DO UPDATE SET source = ?2, fields = ?3 RETURNING id`,
    name,
    source,
    JSON.stringify(all),
  )!;
  return { id, fields: all };
}

/**
 * Hands a channel the history that its source has under another name, unless a channel of that source still has it.
 * Another source's history makes way, and waits under a spare name for its own channel.
 */
export function inherit(database: Database, { name, source }: Subject, isInUse: (name: string) => boolean): void {
  const names = database.rows<{ name: string }>("SELECT name FROM channels WHERE source = ? AND name NOTNULL", source)
    .map(({ name }) => name);
  if (names.includes(name)) return;
  const former = names.find((other) => !isInUse(other));
  if (former === undefined) return void database.run("UPDATE channels SET source = ? WHERE name = ?", source, name);
  // No channel's name has a #.
  database.run("UPDATE channels SET name = name || ' #' || id WHERE name = ?", name);
  database.run("UPDATE channels SET name = ? WHERE name = ?", name, former);
}

/** Hides a channel at once. Tidying removes its rows. */
export function forgetChannel(database: Database, name: string): void {
  database.run("UPDATE channels SET name = NULL, source = '', fields = '[]' WHERE name = ?", name);
}

export function modeIdOf(database: Database, channel: number, name: string | null): number | null {
  if (name === null) return null;
  return database.value<number>("SELECT id FROM modes WHERE channel = ? AND name = ?", channel, name) ??
    database.value<number>("INSERT INTO modes (channel, name) VALUES (?, ?) RETURNING id", channel, name)!;
}

/** Gives a mode its new name in the past too. */
export function renameMode(database: Database, channel: string, from: string, to: string): void {
  const id = findChannel(database, channel)?.id ?? null;
  database.run("UPDATE modes SET name = ? WHERE channel = ? AND name = ?", to, id, from);
}
