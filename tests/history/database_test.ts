import { deepStrictEqual, match, ok, strictEqual } from "node:assert/strict";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { forgetChannel } from "../../src/history/channels.ts";
import { keepIncidentClips, readClip } from "../../src/history/clips.ts";
import { Database } from "../../src/history/database.ts";
import { History } from "../../src/history/history.ts";
import { addEntry, readEntries } from "../../src/history/entries.ts";
import { readIncident, readIncidents } from "../../src/history/incidents.ts";
import { expireHours, makeRoom, tidy } from "../../src/history/tidying.ts";
import { addMinute } from "../../src/history/trends.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../src/history/types.ts";
import { near } from "../support/assertions.ts";
import { FAN, finish, minuteAt, START, tell, trendOf } from "./rig.ts";

const CLIP = { fields: FAN.fields, signal: "waveform", values: new Float32Array(8000).fill(1) };
const count = (database, table) => database.value(`SELECT count(*) FROM ${table}`);

/** It runs for the first quarter of each hour. */
function live(database, minutes) {
  for (let minute = 0; minute < minutes; minute++) {
    addMinute(database, FAN, minute % 60 < 15 ? minuteAt(minute, 4) : minuteAt(minute, 0, { mode: "idle" }));
    finish(tidy(database, START + (minute + 1) * MINUTE_MS, Infinity));
  }
}

Deno.test("a week is kept by the minute, and older days by the hour", () => {
  using database = new Database();
  live(database, 9 * 1440);
  strictEqual(count(database, "minutes"), 7 * 1440);
  const recent = trendOf(database, FAN, START + 8 * DAY_MS, START + 8 * DAY_MS + HOUR_MS);
  deepStrictEqual([recent.length, recent[14].mode, recent[15].mode, recent[14].levels[1]], [60, "running", "idle", 4]);
  const [hour, ...rest] = trendOf(database, FAN, START, START + HOUR_MS);
  deepStrictEqual([rest, hour.samples, hour.runningSeconds, hour.mode], [[], 36_000, 900, "running"]);
  deepStrictEqual([...hour.levels], [1, 2, -11, 13, 1, 2, -11, 13]);
  for (const days of [2, 3, 9, 365]) {
    const ran = trendOf(database, FAN, START, START + days * DAY_MS).reduce(
      (sum, part) => sum + part.runningSeconds,
      0,
    );
    strictEqual(ran, Math.min(days, 9) * 24 * 900, `over ${days} days`);
  }
});

Deno.test("a clock that jumps years ahead for a while wipes nothing out", () => {
  using database = new Database();
  live(database, 10 * 1440);
  finish(tidy(database, START + 3000 * DAY_MS, Infinity));
  finish(expireHours(database, START + 3000 * DAY_MS));
  deepStrictEqual([count(database, "minutes"), count(database, "hours")], [7 * 1440 - 3, 7 * 24]);
});

Deno.test("a field keeps its past when others come and go, and a minute that comes twice adds up", () => {
  using database = new Database();
  addMinute(database, FAN, minuteAt(0, 3));
  addMinute(database, FAN, minuteAt(0, 4));
  const edited = { ...FAN, fields: ["z", "y"] };
  addMinute(database, edited, minuteAt(1, 5));
  const [first, second] = trendOf(database, edited, START, START + HOUR_MS);
  deepStrictEqual([first.samples, first.levels[1], second.levels[1], second.levels[5]], [1200, NaN, 5, 5]);
  near(first.levels[5], Math.sqrt(12.5), 1e-6);
});

Deno.test("under a cap old trends go first, then closed incidents, and open ones never", () => {
  using database = new Database();
  live(database, 5 * 1440);
  for (const incident of ["open", "closed"]) {
    tell(database, incident, "opened");
    keepIncidentClips(database, incident, CLIP, []);
  }
  tell(database, "closed", "closed");
  const now = START + 5 * DAY_MS;
  const cap = database.usedBytes - 250_000;
  finish(makeRoom(database, now, cap));
  ok(database.fileBytes <= cap);
  strictEqual(trendOf(database, FAN, now - HOUR_MS, now).length, 60);
  strictEqual(trendOf(database, FAN, START, START + HOUR_MS).length, 1);
  ok(readClip(database, "closed", "now"));
  finish(makeRoom(database, now, 0));
  deepStrictEqual(readIncidents(database, { limit: 9 }).map(({ incident }) => incident), ["open"]);
  deepStrictEqual(readClip(database, "open", "now").values, CLIP.values);
});

Deno.test("the files stay within their cap as more is written", async () => {
  using folder = new TemporaryFolder();
  const history = new History({ stateDir: folder.path, maxMegabytes: 1, log: () => {} });
  const size = () =>
    Deno.readDirSync(folder.path).reduce((sum, { name }) => sum + Deno.statSync(folder.file(name)).size, 0);
  const wide = { ...FAN, fields: Array.from({ length: 50 }, (_, at) => `f${at}`) };
  for (let minute = 0; minute < 3000; minute++) {
    history.write((database) => addMinute(database, wide, minuteAt(minute, 1, { fields: 50 })));
    if (minute % 20 < 19) continue;
    await history.flush();
    ok(size() <= 1e6, `${size()} bytes after ${minute} minutes`);
  }
  strictEqual(
    history.read((database) => trendOf(database, wide, START + 49 * HOUR_MS, START + 50 * HOUR_MS)).length,
    60,
  );
  await history.stop();
});

Deno.test("a forgotten channel leaves no row", () => {
  using database = new Database();
  live(database, 70);
  tell(database, "first", "opened");
  keepIncidentClips(database, "first", CLIP, []);
  addEntry(database, FAN, { at: START, what: "change", text: "Rose" });
  forgetChannel(database, "fan");
  deepStrictEqual([readIncidents(database, { limit: 9 }), trendOf(database, FAN, START, START + DAY_MS)], [[], []]);
  finish(tidy(database, START + 2 * HOUR_MS, Infinity));
  const tables = database.rows("SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'");
  deepStrictEqual(tables.filter(({ name }) => count(database, name) > 0), []);
});

Deno.test("a newer judder's history is left alone", async () => {
  using folder = new TemporaryFolder();
  {
    using newer = new Database(folder.file("history.db"));
    newer.run("PRAGMA user_version = 99");
  }
  const before = Deno.readFileSync(folder.file("history.db"));
  const history = new History({ stateDir: folder.path, log: () => {} });
  match(history.problem, /version is 99, from a newer judder/);
  await history.stop();
  deepStrictEqual(Deno.readFileSync(folder.file("history.db")), before);
});

Deno.test("the sample of version 1 opens whole", () => {
  using folder = new TemporaryFolder();
  Deno.copyFileSync(new URL("../storage/samples/history_1.db", import.meta.url), folder.file("history.db"));
  using database = new Database(folder.file("history.db"));
  strictEqual(trendOf(database, FAN, START, START + 2 * HOUR_MS).length, 90);
  deepStrictEqual([...trendOf(database, FAN, START, START + 7 * DAY_MS)[0].levels], [1, 4, -11, 13, 1, 4, -11, 13]);
  deepStrictEqual(readIncidents(database, { limit: 9 }).map(({ status }) => status), ["open", "closed"]);
  deepStrictEqual(readIncident(database, "first").events.map(({ what }) => what), ["opened", "closed"]);
  deepStrictEqual([...readClip(database, "second", "now").values], [3, -3, 0.5, 1]);
  strictEqual(readClip(database, "second", "usual").mode, "running");
  strictEqual(readEntries(database, "fan", 9, 0)[0].text, "Vibration rose 6 dB on x");
});
