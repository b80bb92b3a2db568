import { deepStrictEqual, match, strictEqual } from "node:assert/strict";
import { readDate } from "../../src/recording/times/dates.ts";
import { linesOf, read } from "./rig.ts";

const LOCAL = new Date(2026, 2, 14, 9, 30).getTime();
const UTC = Date.UTC(2026, 2, 14, 9, 30);
const MORNING = 9.5 * 3_600_000;
const readTimes = (header, cells, options) =>
  read(linesOf(`${header};a`, cells.map((cell, at) => `${cell};${[2.5, 1.5, 3.5, 0.5][at % 4]}`)), options);

Deno.test("dates and times are read as loggers and spreadsheets spell them", () => {
  for (
    const [cells, first, step, header = "time"] of [
      [["09:30:00:000", "09:30:00:010"], MORNING, 10],
      [["9:30:0:0", "9:30:0:10"], MORNING, 10],
      [["09:30:00,25", "09:30:00,5"], MORNING + 250, 250],
      [["9:30:00 AM", "1:30:00 PM"], MORNING, 4 * 3_600_000],
      [["09:30", "09:31"], MORNING, 60_000],
      [["00:00", "00:01"], 0, 1000],
      [["30:00.0", "30:00.5"], 1_800_000, 500],
      [["0 days 23:59:59", "1 days 00:00:01"], 86_399_000, 2000],
      [["2026-3-14 9:30:0:000", "2026-3-14 9:30:0:010"], LOCAL, 10],
      [["2026/03/14 09:30", "2026/03/14 09:31"], LOCAL, 60_000],
      [["2026-03-14_09-30-00", "2026-03-14_09-30-01"], LOCAL, 1000],
      [["14.03.2026 09.30.00", "14.03.2026 09.30.01"], LOCAL, 1000],
      [["14-Mar-26 09:30:00", "14-Mar-26 09:30:01"], LOCAL, 1000],
      [["3/14/2026 9:30 AM", "3/14/2026 9:31 AM"], LOCAL, 60_000],
      [["2026年3月14日 09:30:00", "2026年3月14日 09:30:01"], LOCAL, 1000],
      [["Sat Mar 14 09:30:00 2026", "Sat Mar 14 09:30:01 2026"], LOCAL, 1000],
      [["20260314093000", "20260314093001"], LOCAL, 1000],
      [["20260314093000250", "20260314093000500"], LOCAL + 250, 250],
      [["20260314T093000Z", "20260314T093000.5Z"], UTC, 500],
      [["2026-03-14 10:30:00 +0100 CET", "2026-03-14 04:00:01-05:30"], UTC, 1000],
      [["2026-03-14 09:30:00 UTC", "2026-03-14 11:30:01 GMT+2"], UTC, 1000],
      [["46095.3958333333", "46095.3958449074"], LOCAL, 1000],
      [["46095,3958333333", "46095,4375"], LOCAL, 3_600_000],
      [["46095;0.3958333333", "46095;0.3965277778"], LOCAL, 60_000, "Date;Time"],
      [["2026-03-14;09:30:00:000", "2026-03-14;09:30:00:020"], LOCAL, 20, "Date;Time"],
      [["46095.39", "46095.40"], 46_095_390, 10],
      [["950 ms", "1.2 s"], 950, 250],
      [["2026;3;14;9;30;0", "2026;3;14;9;30;1"], LOCAL, 1000, "year;month;day;hour;minute;second"],
    ]
  ) deepStrictEqual(readTimes(header, cells).times.map(Math.round), [first, first + step], cells[0]);
});

Deno.test("times of day go on past midnight, whichever row is first", () => {
  const cells = ["23:59:58", "23:59:59", "00:00:00", "00:00:01", "17:00:00", "08:00:00"];
  const seconds = [86_398, 86_399, 86_400, 86_401, 147_600, 201_600];
  for (const rows of [cells, cells.toReversed()]) {
    deepStrictEqual(readTimes("time", rows).times.map((time) => time / 1000), seconds);
  }
  deepStrictEqual(readTimes("time", ["59:59.0", "59:59.5", "00:00.0"]).times.at(-1), 3_600_000);
});

Deno.test("a guess is stated with the flag that settles it", () => {
  match(readTimes("time", [5000, 5010]).notes, /in s, at a guess \(--time-unit/);
  deepStrictEqual(readTimes("time", [5000, 5010], { timeUnit: "ms" }).times, [5000, 5010]);
  match(readTimes("time", [46_095.5, 46_095.5001]).notes, /a spreadsheet's days, at a guess/);
  strictEqual(readTimes("time", [46_095.5, 46_095.5001], { timeUnit: "s" }).times[0], 46_095_500);
  const dates = ["03/04/2026 10:00", "03/04/2026 10:01"];
  match(readTimes("time", dates).notes, /no times, since .*--date-order/);
  strictEqual(readTimes("time", dates, { dateOrder: "mdy" }).times[0], new Date(2026, 2, 4, 10).getTime());
  strictEqual(readTimes("time", ["26-03-14 09:30:00"], { dateOrder: "ymd" }).times[0], LOCAL);
});

Deno.test("the newest row is found to be first even where the times are not used", () => {
  const dates = ["03/04/2026 10:02", "03/04/2026 10:01", "03/04/2026 10:00"];
  deepStrictEqual(readTimes("time", dates).rows.flat(), [3.5, 1.5, 2.5]);
  deepStrictEqual(readTimes("id", [9, 8, 7]).rows.flat(), [3.5, 1.5, 2.5]);
  const { rows, times } = readTimes("time", [9, 8, 7], { rateHz: 10 });
  deepStrictEqual([rows.flat(), times], [[3.5, 1.5, 2.5], [0, 100, 200]]);
});

Deno.test("times that cannot be read are not promised, and those that step back are reported", () => {
  match(
    readTimes("time", ["2026-13-40 09:30", "2026-13-40 09:31"]).notes,
    /no times, since "2026-13-40 09:30" cannot be read/,
  );
  match(readTimes("time", ["09:30:00", "soon", "09:30:02"]).notes, /The time of 1 could not be read/);
  match(readTimes("time", [10.5, 20.5, 30.5, 0.5, 10.5]).notes, /The time steps back 1 time/);
});

Deno.test("a day that its month does not have is no time, however it is spelt", () => {
  const cells = ["31 Feb 2026 10:00:00", "Apr 31, 2026 10:00", "31.04.2026 10:00", "29 Feb 2028 10:00:00"];
  deepStrictEqual(cells.map((cell) => Number.isNaN(readDate(cell, true))), [true, true, true, false]);
});
