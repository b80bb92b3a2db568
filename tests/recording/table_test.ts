import { deepStrictEqual, match, strictEqual, throws } from "node:assert/strict";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { LineSource } from "../../src/recording/line_source.ts";
import { holdsMessages } from "../../src/recording/formats.ts";
import { Buffer } from "node:buffer";
import { InputError } from "../../mod.ts";
import { noise } from "../../scripts/harness/signals.ts";
import { linesOf, read } from "./rig.ts";

const ROWS = noise(1, [1500]);
const START = Date.parse("2026-03-14T08:15:20Z");

const file = (header, line, end = "\n") => [...header === undefined ? [] : [header], ...ROWS.map(line)].join(end) + end;
const plain = file("x,y,z", String);
const commas = (row) => row.map((value) => String(value).replace(".", ","));
const utf16 = (text) => Buffer.from(text, "utf16le");

for (
  const [name, content] of Object.entries({
    "semicolons and decimal commas": file("X;Y;Z", (row) => commas(row).join(";")),
    "tabs": file("x\ty\tz", (row) => row.join("\t")),
    "aligned spaces": file(
      "   Accel x (g)   Accel y (g)   Accel z (g)",
      (row) => row.map((value) => String(value).padStart(14)).join(""),
    ),
    "spaces and decimal commas": file("x y z", (row) => commas(row).join(" ")),
    "quoted decimal commas": file(
      '"x","y, lateral","z"',
      (row) => commas(row).map((cell) => `"${cell}"`).join(),
    ),
    "padding and closing commas": file("x, y, z,", (row) => `${row.join(", ")},`),
    "a UTF-8 mark and CRLF": `\ufeff${file("x,y,z", String, "\r\n")}`,
    "CR alone": file("x,y,z", String, "\r"),
    "no last line end": plain.trimEnd(),
    "UTF-16": utf16(`\ufeff${plain}`),
    "big-endian UTF-16 without a mark": utf16(plain).swap16(),
    "empty rows": file("\n\nx,y,z\n,,", (row) => `${row}\n\n,,`),
    "a title and notes": `Fan 2, March,,\nRate,200\n\n${plain}`,
    "a sep line": `sep=;\n${plain.replaceAll(",", ";")}`,
    "a row of units": file("x,y,z\ng,g,g", String),
    "a commented header": file("# logger 1.2\n# x y z", (row) => row.join(" ")),
    "no header": file(undefined, String),
    "no header, and a time column": file(undefined, (row, at) => `${at / 200},${row}`),
    "no header, and a counter that jitters": file(undefined, (row, at) => `${5000 + 5 * at + at % 3},${row}`),
    "an unnamed index": file(",x,y,z", (row, at) => `${at},${row}`),
    "a counter that wraps": file("Seq,x,y,z", (row, at) => `${at % 256},${row}`),
    "a time column in another language": file("x,y,z,Aika", (row, at) => `${row},${at * 0.005}`),
    "a text column": file("x,y,z,note", (row) => `${row},"speed 2, ""low"""`),
    "the Arduino IDE's times": file(undefined, (row) => `08:15:20.010 -> ${row}`),
    "labels on the numbers": file("MPU6050 Found, starting", ([x, y, z]) => `X: ${x}, Y: ${y}, Z: ${z}`),
    "a banner": file("MPU6050 Found, starting", String),
    "tuples": file(undefined, (row) => `(${row.join(", ")})`),
    "closing semicolons": file("x,y,z", (row) => `${row};`),
    "a table in its preamble": `Rate,Range,Bits\n100,16,12\n\n${plain}`,
    "a logger's commented header": file(";Title, logger\n;Headers, time,Ax,Ay,Az", (row, at) => `${at / 50},${row}`),
    "a clock that jitters, last and unnamed": file(undefined, (row, at) => `${row},${10 * at + at % 2}`),
    "calendar columns": file(
      "year,month,day,hour,minute,second,x,y,z",
      (row, at) => `2026,3,4,8,${at / 60 | 0},${at % 60},${row}`,
    ),
    "its newest row first": file(undefined, (_, at) => `${1_772_612_120 - at},${ROWS.at(-1 - at)}`),
    "a marker that is nearly always empty": file("x,y,z,marker", (row, at) => `${row},${at === 7 ? 1 : ""}`),
    "one decimal comma in a note": file("x,y,z,note", (row, at) => `${row},${at === 7 ? '"1,5"' : "ok"}`),
    "accountants' minus": file("x,y,z", (row) => row.map((value) => value < 0 ? `(${-value})` : value).join()),
  })
) {
  Deno.test(`a file with ${name} gives the rows of a clean one`, () => {
    const { rows, skipped } = read(content);
    deepStrictEqual([rows.flat().map(String), skipped], [ROWS.flat().map(String), 0]);
  });
}

Deno.test("a header in a Windows code page keeps its letters", () => {
  deepStrictEqual(
    read(Buffer.from(file("Température (°C)", ([value]) => value), "latin1")).fields[0],
    "Température (°C)",
  );
});

Deno.test("times may be seconds, an epoch or dates, and are never watched", () => {
  const local = (at) => new Date(START + 1000 * at - new Date(START).getTimezoneOffset() * 60_000).toJSON();
  for (
    const [header, timeOf, second] of [
      ["Time (s)", (at) => at / 4, 250],
      ["Time (min)", (at) => at, 60_000],
      ["Time_X", (at) => at / 2, 500],
      ["t_ms", (at) => 5 * at, 5],
      ["TIMESTAMP", (at) => START / 1000 + at, START + 1000],
      ["when", (at) => (START + at) * 1e6, START + 1],
      ["at", (at) => new Date(START + at).toJSON(), START + 1],
      ["Date,Time", (at) => local(at).replace(/(....)-(..)-(..)T(.{8}).*/, "$3.$2.$1,$4"), START + 1000],
      ["date", (at) => local(at).replace(/(....)-(..)-(..)T(.{8}).*/, "$2/$3/$1 $4"), START + 1000],
      ["clock", (at) => new Date(1000 * at).toJSON().slice(11, 23), 1000],
    ]
  ) {
    const { times, fields } = read(file(`${header},x,y,z`, (row, at) => `${timeOf(at)},${row}`));
    deepStrictEqual([fields, Math.round(times[1])], [["x", "y", "z"], second], header);
  }
  deepStrictEqual(read(plain, { rateHz: 200 }).times.slice(0, 2), [0, 5]);
});

Deno.test("a time column that is sometimes whole is not taken for a decimal comma", () => {
  deepStrictEqual(read(file("time,a", (_, at) => `${at / 100},${16_384 + at % 7}`)).rows.slice(0, 2), [[16_384], [
    16_385,
  ]]);
});

Deno.test("a temperature named t, or an axis that climbs, is watched", () => {
  const groupsOf = (content) => Object.values(read(content).tracks).map(({ fields }) => fields);
  deepStrictEqual(groupsOf(file("x,t", ([t], at) => `${at},${t}`)), [["x"], ["t"]]);
  deepStrictEqual(
    groupsOf(file("temp,velocity mm/sec,cycle_time", ([x, y], at) => `${20 + at / 100},${x},${y}`)),
    [["velocity mm/sec"], ["cycle_time"], ["temp"]],
  );
});

Deno.test("what is no measurement is left out with a reason, unless it is asked for or all that there is", () => {
  const content = file("power,energy_total,rssi", ([x, y], at) => `${100 + x},${at / 7},${-70 + y}`);
  const { tracks, notes } = read(content);
  deepStrictEqual(Object.keys(tracks), ["power"]);
  match(notes, /Left out "energy_total" \(a total\); "rssi" \(about the radio link\)/);
  deepStrictEqual(read(content, { columns: ["power", "rssi"] }).fields, ["power", "rssi"]);
  deepStrictEqual(read(file("rssi", ([x]) => x)).fields, ["rssi"]);
});

Deno.test("a column that stands still through the first rows is watched if it moves later", () => {
  const content = (from) => file("a,b", ([x, y], at) => `${x},${at < from ? 5 : y}`);
  deepStrictEqual(read(content(1e9)).fields, ["a"]);
  const long = file("a,b", ([x]) => `${x},5`).repeat(3).replaceAll("\na,b", "") + content(0).slice(4);
  deepStrictEqual(read(long).fields, ["a", "b"]);
});

Deno.test("columns that fill different rows cost each other none", () => {
  const line = ([x, y], at) => at % 2 ? `${at},${2 + x},` : `${at},,${2 + y}`;
  const { tracks, skipped } = read(file("time,fan_rms,pump_rms", line));
  deepStrictEqual([Object.values(tracks).map(({ rows }) => rows.length), skipped], [[750, 750], 0]);
});

Deno.test("a logger's rows with further columns are kept, and so are the names in its commented header", () => {
  const line = (row, at) => `${at / 50},${row}${at % 10 === 0 ? `,${101_300 + at % 7},${2300 + at % 3}` : ""}`;
  for (
    const header of [
      ";Time, Ax, Ay, Az, P, T",
      ";Headers, time,Ax,Ay,Az,P,T",
      ";Headers, time,Ax,Ay,Az",
      "t;Ax;Ay;Az;P;T",
    ]
  ) {
    const content = file(`;Title, logger\n;Temperature, 21.5, deg C, Vbat, 1444, mv\n${header}`, line);
    const { fields, rows, skipped, times } = read(header[0] === ";" ? content : content.replaceAll(",", ";"));
    deepStrictEqual([fields, rows.length, skipped, times[1]], [["Ax", "Ay", "Az"], 1500, 0, 20], header);
  }
  deepStrictEqual(read(file(";Time, Ax, Ay, Az, P, T", line), { columns: ["P"] }).rows.length, 150);
});

Deno.test("a unit in a cell is taken off, and a multiple of it is scaled", () => {
  for (
    const [cells, values] of [
      [["7.02 mm/s", "7.1 mm/s", "0.5 in/s"], [7.02, 7.1, 12.7]],
      [["950 W", "1.2 kW", "0", "-3 mW", "1.1 MW"], [950, 1200, 0, -0.003, 1.1e6]],
      [["0", "1.2 kW", "950 W"], [0, 1.2, 0.95]],
      [["950", "1.2 K", "2 Mil"], [950, 1200, 2e6]],
      [["850 ms", "1.2 s", "2 mins"], [850, 1200, 120_000]],
      [["45%", "45.5%", "44%"], [45, 45.5, 44]],
      [["21.5°C", "-3 °C", "4\u00a0°C"], [21.5, -3, 4]],
      [["7,02 m/s²", "1.234,5 m/s²", "7,5 m/s^2"], [7.02, 1234.5, 7.5]],
      [["1.5 sones", "2 sones", "1.25 sones"], [1.5, 2, 1.25]],
    ]
  ) {
    deepStrictEqual(read(linesOf("time;a", cells.map((cell, at) => `${at};${cell}`))).rows.flat(), values);
  }
  match(read("power\n1.2 kW\n950 W\n").notes, /The units vary, .* given in "kW"/);
  deepStrictEqual(read("power\n950 W\n1.2 kW\n").rows.flat(), [950, 1200]);
  deepStrictEqual(read("time,value,unit\n1,950,W\n2,1.2,kW\n").rows.flat(), [950, 1200]);
  match(
    read("t,a\n1,21.5 °C\n2,70.1 °F\n3,21 °C\n").notes,
    /line 3, where "a" is "70.1 °F", which cannot be turned into "°C"/,
  );
});

Deno.test("one column with decimal commas, and thousands marks, are read", () => {
  deepStrictEqual(read("a\n0,5\n-1,25\n").rows, [[0.5], [-1.25]]);
  deepStrictEqual(read("a;b\n1.234,5;16.384\n2,5;7\n").rows, [[1234.5, 16_384], [2.5, 7]]);
  deepStrictEqual(read('a,b\n"1,234.5","16,384"\n2.5,7\n').rows, [[1234.5, 16_384], [2.5, 7]]);
});

Deno.test("bad rows are skipped and counted, never taken for zero", () => {
  const { rows, notes } = read(
    "x,y,z\n1,#DIV/0!,3\n4,5,6\n1,,3\nnan,2,3\n1,2\n1,2,3,4\nx,y,z\n7,8,9\n0,2,1\n0,1,0\n3,1,2\n",
  );
  deepStrictEqual(rows.slice(0, 2), [[4, 5, 6], [7, 8, 9]]);
  strictEqual(notes.split("\n").at(-1), 'Read 5 rows and skipped 6, first at line 2, where "y" is "#DIV/0!".');
});

Deno.test("a row of totals is no sample", () => {
  deepStrictEqual(read("time,a\n1,2.5\n2,1.5\n3,2\nTotal,6\n").rows.flat(), [2.5, 1.5, 2]);
});

Deno.test("columns are chosen by name, however it is spelt, or by number", () => {
  const content = file("Time (s),Acceleration x (m/s^2),Acceleration Y (m/s^2),Z", (row, at) => `${at},${row}`);
  deepStrictEqual(read(content, { columns: ["z", "2", "y"] }).rows[0], [2, 0, 1].map((axis) => ROWS[0][axis]));
  deepStrictEqual(read(content, { fields: ["a.x", "a.y", "a.z"] }).rows[0], ROWS[0]);
  throws(
    () => read(content, { columns: ["acceleration"] }),
    /no one column that is "acceleration". Its columns are "Time \(s\)"/,
  );
});

Deno.test("what is ambiguous or unreadable gets a message with the cause and the line", () => {
  for (
    const [content, pattern] of [
      ["0,5\n1,25\n", /line 1: "0,5" could be two columns, or one with a decimal comma/],
      ["x,y\n0,5,1,25\n0,7,1,5\n", /line 2: it has 4 cells, but the header has 2/],
      ["a\tb\n1\t2\n1,234\t2\n", /line 3: the comma in "1,234" could mark decimals or thousands/],
      [file("x,y", ([x, y]) => `${x},about ${y}`), /line 2: "y" has text around its numbers/],
      ["x,y,z\n", /line 1: expected rows of numbers/],
      ["\n", /is empty/],
      ["fLaC\0\0\0", /is FLAC audio. Convert it/],
      ["PK\x03\x04", /Save it as CSV/],
      ["time\n1\n2\n", /no column of measurements/],
      ["1".repeat(5e6), /line 1: it is over \d+ characters long/],
    ]
  ) throws(() => read(content), (error) => error instanceof InputError && pattern.test(error.message), String(pattern));
  match(
    read("date,x\n01/02/2026 10:00,1\n01/02/2026 10:01,3\n").notes,
    /no times, since .* its day or its month first/,
  );
});

Deno.test("a time, a topic and bare numbers are a table to whoever asks for columns", () => {
  using folder = new TemporaryFolder();
  const lines = [1, 2, 3, 4].map((at) => `2026-03-14T09:30:0${at}Z fan/accel ${at} 2 3\n`);
  using source = new LineSource(folder.write("log.txt", lines.join("")));
  deepStrictEqual([holdsMessages(source, []), holdsMessages(source, [], ["3"])], [true, false]);
});
