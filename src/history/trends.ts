import { coarsen, pick, pool } from "./buckets.ts";
import { enrolChannel, findChannel, modeIdOf } from "./channels.ts";
import { bytesOf, type Database, floatsOf } from "./database.ts";
import { type Bucket, DAY_MS, HOUR_MS, MINUTE_MS, type Subject } from "./types.ts";

/** A longer range is read by the hour. */
const LONGEST_BY_MINUTE_MS = 3 * DAY_MS;
/** A chart has no more pixels. Half days are no step, as a machine that works by day would zigzag. */
const MOST_POINTS = 1000;
const STEPS_MS = [1, 2, 5, 10, 30, 60, 180, 360, 1440].map((minutes) => minutes * MINUTE_MS);
const HOURS_AT_ONCE_MS = 10 * DAY_MS;

const COLUMNS = "start, samples, seconds, running, levels, (SELECT name FROM modes WHERE id = mode) AS mode";

interface Row {
  start: number;
  samples: number;
  seconds: number;
  running: number;
  mode: string | null;
  levels: Uint8Array;
}

/** Adds to what the minute already has, as after a restart or a step of the clock. */
export function addMinute(database: Database, subject: Subject, minute: Bucket): void {
  const { id, fields } = enrolChannel(database, subject);
  const fresh = { ...minute, levels: pick(minute.levels, subject.fields, fields) };
  const earlier = readMinutes(database, id, minute.start, minute.end);
  write(database, "minutes", id, pool([...earlier, fresh], minute.start, minute.end));
  database.run("INSERT OR IGNORE INTO open_hours VALUES (?, ?)", hourOf(minute.start), id);
}

/** Sums up one channel's minutes in one hour that is over. Says whether there was any to do. */
export function closeAnHour(database: Database, now: number): boolean {
  const open = database.row<{ start: number; channel: number }>(
    "SELECT * FROM open_hours WHERE start != ? LIMIT 1",
    hourOf(now),
  );
  if (!open) return false;
  for (const hour of hourFromMinutes(database, open.channel, open.start)) write(database, "hours", open.channel, hour);
  database.run("DELETE FROM open_hours WHERE start = ? AND channel = ?", open.start, open.channel);
  return true;
}

/** Some fields of a channel between two times, oldest first. It yields wherever it may be paused. */
export function* readTrend(
  database: Database,
  { name, fields }: Pick<Subject, "name" | "fields">,
  from: number,
  to: number,
  unwritten: readonly Bucket[] = [],
): Generator<void, Bucket[]> {
  const channel = findChannel(database, name);
  const isLong = to - from > LONGEST_BY_MINUTE_MS;
  const step = STEPS_MS.find((step) => (to - from) / step <= MOST_POINTS && (!isLong || step >= HOUR_MS)) ?? DAY_MS;
  const buckets: Bucket[] = [];
  const coarse = (some: Bucket[]): Bucket[] => coarsen(some.sort((first, second) => first.start - second.start), step);
  if (channel) {
    const minutesFrom = isLong ? Infinity : firstByMinute(database, channel.id);
    const parts = [
      [readHours, hourOf(from), Math.min(to, minutesFrom), HOURS_AT_ONCE_MS],
      [readMinutes, Math.max(from - from % MINUTE_MS, minutesFrom), to, HOUR_MS],
    ] as const;
    for (const [read, first, last, atOnce] of parts) {
      // Each piece is pooled as it comes, or a year's rows would make one long pause at the end.
      for (let start = first, end; start < last; start = end) {
        end = Math.min(start - start % atOnce + atOnce, last);
        for (const bucket of coarse(read(database, channel.id, start, end))) {
          buckets.push({ ...bucket, levels: pick(bucket.levels, channel.fields, fields) });
        }
        yield;
      }
    }
  }
  return coarse([...buckets, ...unwritten.filter(({ start, end }) => end > from && start < to)]);
}

/** From when on a channel's minutes tell all that its hours do. */
function firstByMinute(database: Database, channel: number): number {
  const oldest = database.value<number>("SELECT min(start) FROM minutes");
  if (oldest === undefined) return Infinity;
  const hasOlder = database.row("SELECT 1 FROM hours WHERE channel = ? AND start < ?", channel, hourOf(oldest));
  return hourOf(hasOlder ? oldest + HOUR_MS - 1 : oldest);
}

function readHours(database: Database, channel: number, from: number, to: number): Bucket[] {
  const range = "WHERE channel = ? AND start >= ? AND start < ?";
  const open = database.rows<{ start: number }>(`SELECT start FROM open_hours ${range}`, channel, from, to)
    .flatMap(({ start }) => hourFromMinutes(database, channel, start));
  const closed = database.rows<Row>(`SELECT ${COLUMNS} FROM hours ${range}`, channel, from, to)
    .filter((row) => !open.some(({ start }) => start === row.start));
  return [...closed.map((row) => bucketOf(row, HOUR_MS)), ...open];
}

function hourFromMinutes(database: Database, channel: number, start: number): Bucket[] {
  return coarsen(readMinutes(database, channel, start, start + HOUR_MS), HOUR_MS);
}

/** Asks for each by its key, since a range of the table holds every other channel too. */
function readMinutes(database: Database, channel: number, from: number, to: number): Bucket[] {
  return database.rows<Row>(
    `WITH RECURSIVE wanted (at) AS (SELECT ?2 UNION ALL SELECT at + ${MINUTE_MS} FROM wanted WHERE at + ${MINUTE_MS} < ?3)
      SELECT ${COLUMNS} FROM wanted CROSS JOIN minutes ON start = at AND channel = ?1`,
    channel,
    from,
    to,
  ).map((row) => bucketOf(row, MINUTE_MS));
}

function write(database: Database, table: "minutes" | "hours", channel: number, bucket: Bucket): void {
  const { start, samples, seconds, runningSeconds, mode, levels } = bucket;
  database.run(
    `INSERT OR REPLACE INTO ${table} VALUES (?, ?, ?, ?, ?, ?, ?)`,
    start,
    channel,
    samples,
    Math.round(seconds),
    Math.round(runningSeconds),
    modeIdOf(database, channel, mode),
    bytesOf(levels),
  );
}

function bucketOf({ start, samples, seconds, running, mode, levels }: Row, lengthMs: number): Bucket {
  return { start, end: start + lengthMs, samples, seconds, runningSeconds: running, mode, levels: floatsOf(levels) };
}

function hourOf(time: number): number {
  return time - time % HOUR_MS;
}
