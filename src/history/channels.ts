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

/** Hands a channel the history that its source has under a name that is no longer in use. */
export function inherit(database: Database, { name, source }: Subject, isInUse: (name: string) => boolean): void {
  if (findChannel(database, name)) {
    database.run("UPDATE channels SET source = ?1 WHERE name = ?2 AND source != ?1", source, name);
    return;
  }
  const others = database.rows<{ name: string }>("SELECT name FROM channels WHERE source = ? AND name NOTNULL", source);
  const former = others.find((other) => !isInUse(other.name));
  if (former) database.run("UPDATE channels SET name = ? WHERE name = ?", name, former.name);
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
