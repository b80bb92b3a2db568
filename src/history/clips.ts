import { enrolChannel, findChannel } from "./channels.ts";
import { bytesOf, type Database, floatsOf } from "./database.ts";
import type { Clip, Subject } from "./types.ts";

/** An incident's own signal, or a healthy one of the mode that it was compared with. */
export type ClipRole = "now" | "usual";

/** Keeps a clip as what is usual in a mode, and drops those of modes that are gone. */
export function keepModeClip(database: Database, subject: Subject, mode: number, clip: Clip, modes: number[]): void {
  const { id } = enrolChannel(database, subject);
  database.run("INSERT OR REPLACE INTO mode_clips VALUES (?, ?, ?, ?)", id, mode, ...columnsOf(clip));
  const others = "mode NOT IN (SELECT value FROM json_each(?))";
  database.run(`DELETE FROM mode_clips WHERE channel = ? AND ${others}`, id, JSON.stringify(modes));
}

export function dropModeClips(database: Database, channel: string): void {
  database.run("DELETE FROM mode_clips WHERE channel = ?", findChannel(database, channel)?.id ?? null);
}

/** The ids of the modes that have a clip. */
export function clippedModes(database: Database, channel: string): number[] {
  const id = findChannel(database, channel)?.id ?? null;
  return database.rows<{ mode: number }>("SELECT mode FROM mode_clips WHERE channel = ?", id).map(({ mode }) => mode);
}

/** Keeps an incident's clip, and beside it a copy of the first of some modes' that there is, under that mode's name. */
export function keepIncidentClips(
  database: Database,
  incident: string,
  clip: Clip,
  modes: readonly { id: number; name: string }[],
): void {
  const row = database.row<{ id: number; channel: number }>("SELECT * FROM incidents WHERE incident = ?", incident);
  if (!row) return;
  database.run("INSERT OR REPLACE INTO incident_clips VALUES (?, 'now', ?, ?)", row.id, ...columnsOf(clip));
  const copy = `INSERT OR REPLACE INTO incident_clips
    SELECT ?, 'usual', json_set(facts, '$.mode', ?), samples FROM mode_clips WHERE channel = ? AND mode = ?`;
  modes.some(({ id, name }) => database.run(copy, row.id, name, row.channel, id) > 0);
}

export function readClip(database: Database, incident: string, role: ClipRole): Clip | undefined {
  const row = database.row<{ facts: string; samples: Uint8Array }>(
    "SELECT facts, samples FROM incident_clips WHERE incident = (SELECT id FROM incidents WHERE incident = ?) AND role = ?",
    incident,
    role,
  );
  return row && { ...JSON.parse(row.facts), values: floatsOf(row.samples) };
}

function columnsOf({ values, ...facts }: Clip): [string, Uint8Array] {
  return [JSON.stringify(facts), bytesOf(values)];
}
