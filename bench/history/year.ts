import { enrolChannel, modeIdOf } from "../../src/history/channels.ts";
import { keepIncidentClips, keepModeClip } from "../../src/history/clips.ts";
import { bytesOf, Database } from "../../src/history/database.ts";
import { addEntry } from "../../src/history/entries.ts";
import { addIncidentEvent } from "../../src/history/incidents.ts";
import { type Clip, DAY_MS, HOUR_MS, MINUTE_MS, type Subject } from "../../src/history/types.ts";
import type { IncidentEvent } from "../../src/condition/types.ts";
import { noise } from "../../scripts/harness/signals.ts";

const FIELDS = ["x", "y", "z"];
const [DAYS, DAYS_BY_MINUTE] = [365, 7];
const [ALARMS_A_DAY, DAYS_BETWEEN_INCIDENTS] = [24, 30];

/** Writes the history that machines m0, m1 and so on would have after a year of day shifts. */
export async function writeYear(path: string, channels: number): Promise<void> {
  using database = new Database(path);
  const now = Date.now() - Date.now() % HOUR_MS;
  const subjects = Array.from({ length: channels }, (_, at) => ({ name: `m${at}`, source: `${at}`, fields: FIELDS }));
  for (let day = DAYS; day > 0; day--) {
    const start = now - day * DAY_MS;
    database.transaction(() => {
      for (const [at, subject] of subjects.entries()) {
        writeDay(database, subject, start, "hours", HOUR_MS);
        if (day <= DAYS_BY_MINUTE) writeDay(database, subject, start, "minutes", MINUTE_MS);
        for (let alarm = 0; alarm < ALARMS_A_DAY; alarm++) {
          addEntry(database, subject, {
            at: start + alarm * HOUR_MS,
            what: "change",
            text: "Vibration rose 31 dB on x",
          });
        }
        if ((day + at) % DAYS_BETWEEN_INCIDENTS === 0) writeIncident(database, subject, start);
      }
    });
    if (day % 10 === 1) await database.checkpoint();
  }
}

function writeDay(database: Database, subject: Subject, from: number, table: string, stepMs: number): void {
  const { id } = enrolChannel(database, subject);
  const modes = ["idle", "running"].map((mode) => modeIdOf(database, id, mode));
  for (let start = from; start < from + DAY_MS; start += stepMs) {
    const runs = Number(Math.abs(start % DAY_MS - 12 * HOUR_MS) < 5 * HOUR_MS);
    const rms = 2 + runs * (90 + 15 * Math.sin(start / DAY_MS / 20 + id) + 3 * Math.sin(start));
    const levels = bytesOf(
      Float32Array.from([1, 0.7, 0.4].flatMap((share) => [0, 1, -4, 4].map((n) => n * share * rms))),
    );
    const seconds = stepMs / 1000;
    const row = [start, id, 100 * seconds, seconds, runs * seconds, modes[runs], levels];
    database.run(`INSERT INTO ${table} VALUES (?, ?, ?, ?, ?, ?, ?)`, ...row);
  }
}

function writeIncident(database: Database, subject: Subject, at: number): void {
  const clipOf = (deviation: number): Clip => {
    const values = Float32Array.from(noise(at % 1000, [2048, deviation]).flat());
    return { fields: FIELDS, signal: "waveform", rateHz: 100, unit: null, mode: "running", endedAt: at, values };
  };
  const [incident, time] = [crypto.randomUUID(), new Date(at).toJSON()];
  const opened: IncidentEvent = {
    id: "1",
    event: "opened",
    incident,
    channel: subject.name,
    kind: "unfamiliar",
    status: "open",
    summary: "Vibration on x is 2.1 times its usual level when running, mostly at 22 to 28 Hz",
    openedAt: time,
    changedAt: time,
    detectedAt: time,
    sample: 0,
  };
  addIncidentEvent(database, subject, opened, at);
  keepModeClip(database, subject, 1, clipOf(100), [1]);
  keepIncidentClips(database, incident, clipOf(210), [{ id: 1, name: "running" }]);
  const closed: IncidentEvent = { ...opened, id: "2", event: "closed", status: "closed", reason: "repaired" };
  addIncidentEvent(database, subject, closed, at + DAY_MS / 2);
}
