import { deepStrictEqual, match, strictEqual, throws } from "node:assert/strict";
import { noise } from "../../scripts/harness/signals.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { loadReference } from "../../src/recording/reference.ts";
import { Scratch } from "../../src/recording/scratch.ts";
import { RecordList } from "../../src/recording/series/record_list.ts";
import { sortedByTime } from "../../src/recording/series/sorting.ts";
import { linesOf, read } from "./rig.ts";

const ROWS = noise(1, [1500]).map((row) => row.map((value) => value + 0));
const START = Date.parse("2026-03-14T08:15:20Z");
const timeAt = (at) => new Date(START + 1000 * at).toJSON();
const NAMES = ["vibration", "temperature"];
const BLOCKS = NAMES.flatMap((name, column) => ROWS.map((row, at) => ({ name, value: row[column], time: timeAt(at) })));
const INTERLEAVED = BLOCKS.toSorted((first, second) => first.time.localeCompare(second.time));
const ORDERS = {
  "in blocks": BLOCKS,
  "interleaved": INTERLEAVED,
  "newest first": INTERLEAVED.toReversed(),
  "in blocks that are newest first": BLOCKS.toReversed(),
};
const INFLUX = [
  "#group,false,false,true,true,false,false,true,true",
  "#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,dateTime:RFC3339,double,string,string",
  "#default,_result,,,,,,,",
  ",result,table,_start,_stop,_time,_value,_field,_measurement",
];
const influxLine = ({ name, value, time }) =>
  `,,${NAMES.indexOf(name)},${timeAt(0)},${timeAt(2000)},${time},${value},${name},pump`;
const shapeOf = ({ tracks }) =>
  Object.fromEntries(Object.entries(tracks).map(([label, { rows }]) => [label, rows.length]));

for (
  const [form, header, line] of [
    ["Home Assistant's history", "entity_id,state,last_changed", ({ name, value, time }) => `${name},${value},${time}`],
    ["InfluxDB's annotated CSV", INFLUX, influxLine],
    [
      "a historian's export",
      "TagName;DateTime;Value;Quality",
      ({ name, value, time }) => `${name};${time};${value};192`,
    ],
    [
      "a database's export",
      "id,created,name,value,unit",
      ({ name, value, time }, at) => `${at},${time},${name},${value},`,
    ],
    ["a table in another language", "Aika,Anturi,Arvo", ({ name, value, time }) => `${time},${name},${value}`],
    ["a table with no header", [], ({ name, value, time }) => `${time},${name},${value}`],
  ]
) {
  Deno.test(`${form} gives each series, oldest first, in whatever order it has them`, () => {
    for (const [order, readings] of Object.entries(ORDERS)) {
      const { tracks, skipped } = read(linesOf(header, readings.map(line)));
      deepStrictEqual([Object.keys(tracks).sort(), skipped], [NAMES.toSorted(), 0], order);
      NAMES.forEach((name, column) => {
        strictEqual(tracks[name].rows.join(), ROWS.map((row) => row[column]).join(), order);
        deepStrictEqual([tracks[name].times[0], tracks[name].times.at(-1)], [START, START + 1_499_000], order);
      });
    }
  });
}

Deno.test("states, totals and bad readings are left out, even when states fill the first rows", () => {
  const block = (name, stateOf) => ROWS.map(([x], at) => `${name},${stateOf(x, at)},${timeAt(at)}`);
  const found = read(linesOf(
    "entity_id,state,last_changed",
    block("switch.pump", (x) => x > 0 ? "on" : "off"),
    block("sensor.pump_energy", (_, at) => at / 10),
    block("sensor.pump_power", (x, at) => at % 100 === 0 ? "unavailable" : 500 + x),
  ));
  deepStrictEqual(shapeOf(found), { "sensor.pump_power": 1485 });
  match(found.notes, /"sensor.pump_energy" \(a total\); "switch.pump" \(no numbers\)/);
  for (const [good, bad] of [["Good", "Bad: no link"], [192, 24], [0, "0x80050000"]]) {
    const lines = ROWS.map(([x], at) => `${timeAt(at)},flow,${at === 7 ? `0,${bad}` : `${x},${good}`}`);
    match(
      read(linesOf("time,tag,value,quality", lines)).notes,
      /Read 1499 rows and skipped 1, first at line 9, where "quality" is/,
    );
  }
});

Deno.test("each of InfluxDB's tables may have its own columns", () => {
  const second = (host) =>
    BLOCKS.slice(0, 1500).map(({ value, time }) => `,,1,${value},${time},vibration,pump,${host}`);
  const header = ",result,table,_value,_time,_field,_measurement,line";
  const found = read(linesOf(INFLUX, BLOCKS.slice(0, 1500).map(influxLine), "", header, second(1), second(2)));
  deepStrictEqual(shapeOf(found), { "unnamed": 1500, "1": 1500, "2": 1500 });
  strictEqual(found.tracks[2].rows.join(), ROWS.map(([x]) => x).join());
});

Deno.test("a device column parts the rows, by names or numbers, with or without a metric column", () => {
  for (
    const [column, names] of [["device", ["fan", "pump"]], ["sensor_id", [7, 12]], ["node", [1, 2]], ["Laite", [
      "a",
      "b",
    ]]]
  ) {
    const rowsOf = (name) => ROWS.map((row, at) => `${timeAt(at)},${name},${row}`);
    for (const lines of [names.flatMap(rowsOf), names.flatMap(rowsOf).sort()]) {
      const found = read(linesOf(`time,${column},x,y,z`, lines));
      deepStrictEqual(
        [shapeOf(found), found.fields],
        [{ [names[0]]: 1500, [names[1]]: 1500 }, ["x", "y", "z"]],
        column,
      );
    }
  }
  const lines = ["fan", "pump"].flatMap((device) =>
    INTERLEAVED.map(({ name, value, time }) => `${time},${name},${device},${value}`)
  );
  deepStrictEqual(
    Object.keys(read(linesOf("time,metric,device,value", lines)).tracks),
    ["fan/vibration", "fan/temperature", "pump/vibration", "pump/temperature"],
  );
});

Deno.test("a column of unlike units, or one whose name tells nothing, parts a device's readings", () => {
  const unitOf = (name) => name === "vibration" ? "mm/s" : "°C";
  const byUnit = INTERLEAVED.map(({ name, value, time }) => `${time},fan,${value},${unitOf(name)}`);
  deepStrictEqual(shapeOf(read(linesOf("time,sensor,value,unit", byUnit))), { "mm/s": 1500, "°C": 1500 });
  const lines = ["fan", "pump"].flatMap((device) =>
    BLOCKS.map(({ name, value, time }) => `${time},${device},${name},${value}`)
  );
  deepStrictEqual(Object.values(shapeOf(read(linesOf("time,device,Suure,value", lines)))), [1500, 1500, 1500, 1500]);
});

Deno.test("a label or a note does not part a series, unless it is asked to", () => {
  const labels = { runs: (_, at) => at < 700 ? "walking" : "sitting", flickers: (x) => x > 0 ? "high" : "low" };
  for (const column of ["activity", "state", "note", "Tila", "type"]) {
    for (const [manner, labelOf] of Object.entries(column === "type" ? { runs: labels.runs } : labels)) {
      for (const [header, cells] of [["x,y,z", String], ["v_rms", ([x]) => x]]) {
        const content = linesOf(
          `time,${header},${column}`,
          ROWS.map((row, at) => `${timeAt(at)},${cells(row)},${labelOf(row[0], at)}`),
        );
        deepStrictEqual(Object.values(shapeOf(read(content))), [1500], `${column} ${manner} ${header}`);
        strictEqual(Object.keys(read(content, { splitBy: [column] }).tracks).length, 2);
      }
    }
  }
  const rated = linesOf("time,value,quality", ROWS.map(([x], at) => `${timeAt(at)},${x},${at < 700 ? "good" : "bad"}`));
  strictEqual(read(rated).rows.length, 1500);
  const devices = linesOf("device,x", ROWS.map(([x], at) => `d${at % 2},${x}`));
  strictEqual(read(devices, { splitBy: [] }).rows.length, 1500);
});

Deno.test("series past the limit are passed over and counted", () => {
  const found = read(linesOf("tag,value", ROWS.map(([x], at) => `flow ${at % 5},${x}`)), { mostSeries: 3 });
  strictEqual(Object.keys(found.tracks).length, 3);
  match(found.notes, /Passed over 600 rows of further series, as limits.channels is 3/);
});

Deno.test("fields and columns may name series, which are joined by their times", () => {
  const lines = ["x", "y", "z"].flatMap((axis, column) =>
    ROWS.map((row, at) => `${timeAt(at)},${axis},${row[column]}`)
  );
  const content = linesOf("time,field,value", lines);
  strictEqual(read(content, { fields: ["x", "y", "z"] }).rows.join(), ROWS.join());
  strictEqual(read(content, { columns: ["z"] }).rows.join(), ROWS.map((row) => row[2]).join());
  deepStrictEqual(shapeOf(read(content, { columns: ["value"] })), { x: 1500, y: 1500, z: 1500 });
  throws(() => read(content, { columns: ["w"] }), /and its series "x", "y", "z"/);
});

Deno.test("a reference is the series that its channel or its field is named after", () => {
  using folder = new TemporaryFolder();
  const lines = BLOCKS.map(({ name, value, time }) => `sensor.pump_${name},${value},${time}`);
  const path = folder.write("healthy.csv", linesOf("entity_id,state,last_changed", lines));
  for (const [field, name] of [["temperature", "pump"], ["value", "home/pump_temperature/state"]]) {
    strictEqual(loadReference(path, [field], [name]).join(), ROWS.map((row) => row[1]).join());
  }
  strictEqual(loadReference(path, ["value"], ["fan"]).length, lines.length);
});

for (
  const [shape, header, lineAt, fields] of [
    ["devices that its channel does not name", "device,x,y", (at) => `${"ab"[at % 2]},${at % 7},5`, ["x", "y"]],
    ["a field whose name could be a key's", "rest,value,channel", (at) => `0.5,${at % 7},5`, ["value", "channel"]],
    ["a unit in another column", "rms,load", (at) => `${at % 7},${at % 9}%`, ["value"]],
    ["no header, and a unit in another column", [], (at) => `${at % 7},5,12V`, ["x", "y"]],
    ["a bad quality in every row", "tag,value,quality", (at) => `flow,${at % 7},Bad`, ["value"]],
    ["several tags, all of a bad quality", "tag,value,quality", (at) => `${"ab"[at % 2]},${at % 7},Bad`, ["value"]],
    ["a bad status code in every row", "tag,value,status", (at) => `flow,${at % 7},BadTimeout`, ["value"]],
    ["a state beside its reading", "device,v,state", (at) => `a,${at % 7},ok`, ["rms"]],
  ]
) {
  Deno.test(`a reference may have ${shape}`, () => {
    using folder = new TemporaryFolder();
    const places = [...Array(60).keys()];
    const rows = loadReference(folder.write("healthy.csv", linesOf(header, places.map(lineAt))), fields, ["fan"]);
    deepStrictEqual([...rows], places.flatMap((at) => [at % 7, 5].slice(0, fields.length)));
  });
}

Deno.test("a reference with some good rows leaves out the bad ones", () => {
  using folder = new TemporaryFolder();
  const lines = ROWS.map(([x], at) => `flow,${at < 1000 ? `${x},Good` : "0,Bad"}`);
  const rows = loadReference(folder.write("healthy.csv", linesOf("tag,value,quality", lines)), ["value"], ["fan"]);
  deepStrictEqual([...rows], ROWS.slice(0, 1000).map(([x]) => x));
});

Deno.test("a serial number that is new in every row names no device", () => {
  const { rows } = read(linesOf("serial,x,y,z", ROWS.map((row, at) => `m${at},${row}`)));
  strictEqual(rows.length, ROWS.length);
});

Deno.test("dated rows in no order are sorted, however many there are", () => {
  const lines = ROWS.map((_, at) => at * 611 % 1500).map((at) => `${timeAt(at)},${ROWS[at]}`);
  const { rows, notes } = read(linesOf("time,x,y,z", lines));
  strictEqual(rows.join(), ROWS.join());
  match(notes, /sorted by time/);

  using scratch = new Scratch();
  const count = 12_000;
  const records = Array(count).keys().map((at) => new Float64Array(100).fill(1 + at * 7919 % count));
  const sorted = sortedByTime(records, scratch).records(false).map((record) => record.at(-1));
  strictEqual([...sorted].join(), Array.from({ length: count }, (_, at) => 1 + at).join());
});

Deno.test("records come back from either end, once they have outgrown memory", () => {
  using scratch = new Scratch();
  const lists = [new RecordList(scratch), new RecordList(scratch)];
  const count = 12_000;
  for (let at = 0; at < count; at++) lists[at % 2].add(new Float64Array(at < 100 ? 3 : 100).fill(at));
  const expected = Array.from({ length: count / 2 }, (_, at) => 2 * at + 1);
  deepStrictEqual([...lists[1].records(false).map((record) => record.at(-1))], expected);
  deepStrictEqual([...lists[1].records(true).map((record) => record[0])], expected.toReversed());
  strictEqual(scratch.length > 2 ** 23, true);
});
