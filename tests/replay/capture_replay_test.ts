import { deepStrictEqual, match, rejects, strictEqual } from "node:assert/strict";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { inProject } from "../../scripts/runtime.ts";
import { loadOfflineConfig } from "../../src/config/parse.ts";
import { LineSource } from "../../src/recording/line_source.ts";
import { loadCaptureRows } from "../../src/replay/capture/rows.ts";
import { ACCELEROMETERS, alarmsOf, configFor, FIELDS, SHAKING, STEADY } from "../support/agent.ts";
import { near } from "../support/assertions.ts";
import { captureOf, mark, message, START } from "../support/captures.ts";
import { csvOf, jsonLines, judder } from "../support/cli.ts";
import { birthOf, byAlias, session } from "../support/sparkplug.ts";

const SAMPLES = [...STEADY, ...SHAKING];
const withoutId = ({ id: _, mode: __, ...alarm }) => alarm;

const TANK = { channels: [{ topic: "tank", silentAfterSeconds: 60 }] };

async function replayed(capture, config, ...flags) {
  using folder = new TemporaryFolder();
  const args = ["replay", "-", "--config", folder.write("config.json", config), ...flags];
  return await judder(args, { input: typeof capture === "string" ? capture : captureOf(capture) });
}

/** Each event, with the seconds from the capture's start. */
async function story(...args) {
  const { stdout } = await replayed(...args, "--json");
  return jsonLines(stdout).map(({ event, kind, detectedAt }) =>
    [event, kind ?? [], (Date.parse(detectedAt) - START) / 1000].flat().join(" ")
  );
}

function readings(topic, from, to, value = 1) {
  return Array.from({ length: to - from }, (_, at) => message(from + at + 0.5, topic, value));
}

Deno.test("captured traffic goes through the config's channels", async () => {
  using folder = new TemporaryFolder();
  const lines = SAMPLES.flatMap((
    [x, y, z],
    at,
  ) => [`sensors/fan/accel ${JSON.stringify({ x, y, z })}`, `sensors/pump/accel ${STEADY[at % 1000]}`]);
  const capture = folder.write("traffic.txt", ["tele/plug/LWT Online", "sensors/fan/accel {bad", ...lines].join("\n"));
  const { stdout, stderr } = await judder([
    "replay",
    capture,
    "--json",
    "--config",
    folder.write("config.json", configFor("mqtt://localhost")),
  ]);
  deepStrictEqual(jsonLines(stdout).map(withoutId), alarmsOf(SAMPLES));
  match(stderr, /4,001 messages into 2 channels, and passed over 1 .*\n.*counts as malformed/);
});

Deno.test("without channels, those of discover are chosen and named, under the config's other settings", async () => {
  const capture = SAMPLES.flatMap(([x, y, z], at) => [
    message(at / 100, "sensors/fan/accel", { x, y, z, uptime: at }),
    ...at % 100 ? [] : [message(at / 100, "judder/channels/fan", { samples: at % 7 })],
  ]);
  const detector = { views: ["vibration"], seed: 7 };
  const { stdout, stderr } = await replayed(capture, { detector }, "--json");
  deepStrictEqual(
    jsonLines(stdout).map(({ statistic }) => statistic),
    alarmsOf(SAMPLES, { detector }).map(({ statistic }) => statistic),
  );
  match(stderr, /chosen as discover would.*\n {2}\{.*"fields":\["x","y","z"\].*\n[^]*into 1 channel/);
  const { code, stderr: refusal } = await judder(["replay", "-"], { input: "door/state open\n".repeat(5) });
  deepStrictEqual([code, /no numbers .* first 5 messages. Give --config/.test(refusal)], [2, true]);
});

Deno.test("a capture's silences are alarms and incidents, with ids of their own, in the table and in the plot", async () => {
  using folder = new TemporaryFolder();
  const capture = [
    ...readings("tank", 0, 10),
    message(100, "tank", 1, true),
    message(200, "tank", 1),
    mark(210, "end"),
  ];
  deepStrictEqual(await story(capture, TANK), ["silent 71", "resumed 200"]);
  deepStrictEqual(await story(capture, TANK, "--incidents"), ["opened silent 71", "closed silent 200"]);
  const ids = jsonLines((await replayed(capture, TANK, "--json")).stdout).map(({ id }) => id);
  deepStrictEqual(ids, ["tank:10:silent", "tank:10:resumed"]);
  match((await replayed(capture, TANK)).stdout, /tank +silent +- +No sample for 61 s\n.*\n2 alarms in 11 samples/);
  await replayed(capture, TANK, "--incidents", "--plot", folder.file("a.svg"));
  match(Deno.readTextFileSync(folder.file("a.svg")), /1 incident in 11 samples[^]*opened: No sample for 61 s/);
});

Deno.test("time in which the recorder could not hear a sensor is no silence", async () => {
  const [before, after] = [readings("tank", 0, 10), readings("tank", 500, 510)];
  const around = (...entries) => [...before, ...entries, ...after];
  for (
    const capture of [
      around(mark(20, "down"), mark(470, "up")),
      // The link died unnoticed.
      around(mark(20, "alive"), mark(400, "down"), mark(470, "up")),
      around(mark(480, "jump", { from: START + 20_000 })),
      around(mark(20, "refused", { filters: ["tank"] }), mark(470, "refused", { filters: [] })),
      around(mark(470, "start", { filters: ["#"] }), mark(470, "up")),
      captureOf(around(mark(250, "alive"))).replace(/.*alive.*/, "\0\0\0"),
    ]
  ) deepStrictEqual(await story(capture, TANK), []);
  deepStrictEqual(await story(around(mark(20, "down"), mark(400, "up")), TANK), ["silent 461", "resumed 500.5"]);

  const wider = { channels: [...TANK.channels, { topic: "pump", silentAfterSeconds: 5 }] };
  const { stdout, stderr } = await replayed(captureOf(before, ["tank"]), wider, "--incidents");
  match(stdout + stderr, /^0 incidents[^]*was not listening to "pump"/);
  deepStrictEqual(await story(before, wider, "--incidents"), ["opened silent 6"]);
  deepStrictEqual(await story(before, wider, "--incidents", "--channel", "tank"), []);
});

Deno.test("a bound on a mode times out between two messages, and a clock that leaps by years is no burden", async () => {
  const bounds = [{ mode: "running", longerThanSeconds: 600 }];
  const config = { channels: [{ topic: "pump", bounds, silentAfterSeconds: false }] };
  const capture = [...readings("pump", 0, 100, 0), ...readings("pump", 100, 200, 800), mark(3e9, "alive")];
  deepStrictEqual(await story(capture, config, "--incidents"), ["opened bound 701.5"]);
});

Deno.test("a Sparkplug device is silent at its node's death, and not while its values are known to stand", async () => {
  const config = { channels: [{ topic: "spBv1.0/plant/DDATA/edge/pump", format: "sparkplug", fields: ["heat"] }] };
  const life = [
    message(1, "spBv1.0/plant/NBIRTH/edge", session(0)),
    message(1, "spBv1.0/plant/DBIRTH/edge/pump", birthOf({ heat: 40 })),
    ...[2, 3, 4].map((second) => message(second, "spBv1.0/plant/DDATA/edge/pump", byAlias({ 1: 41 }))),
  ];
  deepStrictEqual(await story([...life, message(5000, "spBv1.0/plant/NDEATH/edge", session(0))], config), [
    "silent 5000",
  ]);
  // The death may have come during the outage.
  deepStrictEqual(await story([...life, mark(5, "down"), mark(6, "up"), mark(900, "alive")], config), ["silent 37"]);
});

Deno.test("idle channels give way at limits.channels, as they do live", async () => {
  const capture = Array.from({ length: 50 }, (_, at) => message(20 * at, `passing/${at}`, 1));
  const { stdout, stderr } = await replayed(capture, { channels: [{ topic: "passing/+" }], limits: { channels: 2 } });
  match(stdout + stderr, /^0 alarms in 50 samples[^]*into 50 channels[^]*gave way/);
});

Deno.test("whole seconds give the rate and the times, and --rate gives them to a capture with none", async () => {
  const lines = (stampAt) => SAMPLES.map((row, at) => `${stampAt(at)}sensors/fan/accel ${row}\n`).join("");
  const config = { channels: [ACCELEROMETERS] };
  const [{ sample }] = alarmsOf(SAMPLES);
  const stamped = lines((at) => `${new Date(START + 950 + 10 * at).toISOString().slice(0, 19)}+0000 `);
  deepStrictEqual(await story(stamped, config), [`change ${(940 + 10 * sample) / 1000}`]);
  match((await replayed(stamped, config, "--incidents")).stderr, /fan is taken for a waveform/);
  const [untimed] = jsonLines((await replayed(lines(() => ""), config, "--json", "--rate", "100")).stdout);
  strictEqual(Date.parse(untimed.detectedAt), 10 * (sample - 1));
});

Deno.test("one channel of a capture loads as rows, with a rate that outages do not lower", async () => {
  using folder = new TemporaryFolder();
  const batches = (from) => [0, 1, 2].map((at) => message(from + 2 * at, "sensors/fan/accel", STEADY.slice(0, 100)));
  const entries = [
    message(0, "sensors/pump/accel", [1, 2, 3]),
    ...batches(1),
    mark(6, "down"),
    mark(99, "up"),
    ...batches(100),
  ];
  const load = async (choice, most = 1e6) => {
    using source = new LineSource(folder.write("a.capture", captureOf(entries)));
    const config = loadOfflineConfig(folder.write("config.json", { channels: [ACCELEROMETERS] }));
    return await loadCaptureRows(source, { config, ...choice }, most);
  };
  const { fields, rows, rateHz } = await load({ channel: "fan" });
  deepStrictEqual([fields, rows.length, [...rows.subarray(0, 3)]], [FIELDS, 1800, [...STEADY[0]]]);
  near(rateHz, 50, 1e-9);
  strictEqual((await load({ channel: "fan" }, 500)).rows.length, 498);
  await rejects(load({}), /gives 2 channels. Choose with --channel, from "pump", "fan"/);
  await rejects(load({ channel: "mixer" }), /No channel is named "mixer". There are "pump", "fan"/);
});

Deno.test("a capture of version 1 replays", async () => {
  const capture = Deno.readTextFileSync(inProject("tests/storage/samples/capture_1.jsonl"));
  const channels = [
    { topic: "tank", fields: ["level"], silentAfterSeconds: 3 },
    { topic: "raw", binary: { type: "int16" }, bounds: [{ above: 100 }], silentAfterSeconds: false },
  ];
  const { stdout, stderr } = await replayed(capture, { channels }, "--incidents", "--json");
  deepStrictEqual(jsonLines(stdout).map(({ channel, event, kind, sample }) => [channel, event, kind, sample]), [
    ["raw", "opened", "bound", 1],
    ["tank", "opened", "silent", 1],
    ["tank", "closed", "silent", 2],
  ]);
  match(stderr, /^Read 4 messages into 2 channels.*\n.*counts as retained/);
});

Deno.test("calibrate gives a capture the threshold that it gives the same samples as a table", async () => {
  using folder = new TemporaryFolder();
  const config = folder.write("config.json", { channels: [ACCELEROMETERS] });
  const capture = captureOf(STEADY.map((row, at) => message(at / 100, "sensors/fan/accel", row)));
  const calibrate = (input, ...flags) => judder(["calibrate", "-", "--run-length", "20s", ...flags], { input });
  const [ofCapture, ofTable] = [
    await calibrate(capture, "--config", config),
    await calibrate(csvOf(STEADY), "--rate", "100"),
  ];
  deepStrictEqual([ofCapture.code, ofCapture.stdout], [0, ofTable.stdout]);
  match(ofCapture.stderr, /2,000 samples \(20 s at 100 Hz\)/);
});
