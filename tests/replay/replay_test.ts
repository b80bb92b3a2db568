import { deepStrictEqual, doesNotMatch, match, ok, strictEqual } from "node:assert/strict";
import { Process } from "../../scripts/harness/process.ts";
import { noise } from "../../scripts/harness/signals.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { ReplayedChannel } from "../../src/replay/replayed_channel.ts";
import { wavOf } from "../recording/wav_writer.ts";
import { ACCELEROMETERS, alarmsOf, configFor, CYCLING, FAULTY, FIELDS, SHAKING, STEADY } from "../support/agent.ts";
import { csvOf, jsonLines, JUDDER, judder } from "../support/cli.ts";
import { needing } from "../support/needs.ts";

const SAMPLES = [...STEADY, ...SHAKING];
const withoutId = ({ id: _, mode: __, ...alarm }) => alarm;

Deno.test("--json prints the channel's own alarms and nothing else, from a file or stdin", async () => {
  using folder = new TemporaryFolder();
  for (
    const [name, operand, input] of [["fan", folder.write("fan.csv", csvOf(SAMPLES)), ""], [
      "stdin",
      "-",
      csvOf(SAMPLES),
    ]]
  ) {
    const { code, stdout, stderr } = await judder(["replay", operand, "--json"], { input });
    deepStrictEqual([code, jsonLines(stdout).map(withoutId)], [0, alarmsOf(SAMPLES, { name })]);
    strictEqual(stderr, 'Watching "x", "y", "z"; no times.\nRead 2000 rows and skipped 0.\n');
  }
});

Deno.test("the table shows when and what, for the chosen columns and rate", async () => {
  const { stdout } = await judder(["replay", "-", "--columns", "y", "--rate", "100"], { input: csvOf(SAMPLES) });
  match(
    stdout,
    /^ +Sample +Began after +Time .*\n +1,\d{3} +[\d,]+ +1\d\.?\d* s +stdin +\w+ +[\d.]+ +Vibration rose [\d.]+ dB on y\n1 alarm in 2,000 samples.\n$/,
  );
});

Deno.test("--channel takes that channel's fields and detector", async () => {
  using folder = new TemporaryFolder();
  const detector = { views: ["vibration"] };
  const config = folder.write(
    "config.json",
    configFor("mqtt://localhost", {
      channels: [{ name: "pump", topic: "p" }, { ...ACCELEROMETERS, name: "fan-{1}", fields: ["z"], detector }],
    }),
  );
  const replayAs = (name) =>
    judder(["replay", folder.write("a.csv", csvOf(SAMPLES)), "--json", "--config", config, "--channel", name]);
  deepStrictEqual(
    jsonLines((await replayAs("fan-2")).stdout).map(withoutId),
    alarmsOf(SAMPLES.map(([, , z]) => [z]), { name: "fan-2", fields: ["z"], detector }),
  );
  match((await replayAs("mixer")).stderr, /no channel named "mixer". Its channels are "pump", "fan-\{1\}"/);
});

Deno.test("the hint for a small change gives a config that shows it", async () => {
  using folder = new TemporaryFolder();
  const file = folder.write("a.csv", csvOf(noise(1, [5000], [5000, 1, 1])));
  const { stdout, stderr } = await judder(["replay", file]);
  match(stdout, /^0 alarms/);
  const config = folder.write("config.json", /Hint: .*too small.* (\{"detector".*)/.exec(stderr)[1]);
  match((await judder(["replay", file, "--config", config])).stdout, /Level rose by .*\n1 alarm/);
});

Deno.test("a plot marks the alarms, and names stay text in it", async () => {
  using folder = new TemporaryFolder();
  await judder(["replay", "-", "--plot", folder.file("a.svg")], { input: csvOf(SAMPLES, "<script>&,b\x01,c") });
  const svg = Deno.readTextFileSync(folder.file("a.svg"));
  strictEqual(svg.match(/class="alarm"/g).length, 1);
  match(svg, /&#60;script&#62;&#38;[^]*level view:[^]*vibration view:/);
  doesNotMatch(svg, /<script|NaN|Infinity|[^\P{Cc}\n]/u);
});

Deno.test("--incidents gives incidents in place of alarms, and draws them with the modes", async () => {
  using folder = new TemporaryFolder();
  const args = ["replay", folder.write("fan.csv", csvOf([...CYCLING, ...FAULTY])), "--rate", "100"];
  const learning = [...args, "--incidents", "--learn", "12000"];
  const { stdout, stderr } = await judder([...learning, "--json", "--plot", folder.file("a.svg")]);
  deepStrictEqual(jsonLines(stdout).map(({ event, kind, sample }) => [event, kind, sample > CYCLING.length]), [
    ["opened", "unfamiliar", true],
  ]);
  match(stderr, /fan is taken for a waveform. Its modes: idle, running/);
  match(Deno.readTextFileSync(folder.file("a.svg")), /idle[^]*running[^]*times its usual level/);
  match((await judder(learning)).stdout, /opened +unfamiliar +Vibration on .* Hz\n1 incident in 30,000 samples/);
  match((await judder([...args, "--incidents"])).stderr, /still learning at the end/);
  const alarms = jsonLines((await judder([...args, "--json"])).stdout);
  deepStrictEqual(alarms.slice(2).map(({ mode }) => mode), ["idle", "running", "idle", "running"]);
});

Deno.test("a plot of a million rows is small, and keeps a single spike", () => {
  const options = { name: "fan", fields: FIELDS };
  const replayed = new ReplayedChannel({ ...options, detector: { features: 4 } }, options, { plotted: true });
  for (let row = 0; row < 1e6; row++) {
    replayed.take(Float64Array.from(row === 123_456 ? [90, 0, 0] : STEADY[row % 1000]), NaN);
  }
  const svg = replayed.plot.toSvg();
  ok(svg.length < 180_000, `${svg.length} characters`);
  match(svg, />50<\/text>/);
});

needing("script")("a terminal gets a progress bar", async () => {
  using folder = new TemporaryFolder();
  const command = [...JUDDER, "replay", folder.write("a.csv", csvOf(noise(1, [20_000])))].map((word) => `'${word}'`)
    .join(" ");
  await using terminal = new Process(["script", "--quiet", "--command", command, "/dev/null"]);
  await terminal.ended;
  match(terminal.stdout.items.join(""), /\[#+\.+\] \d\d%/);
});

Deno.test("a file's series and kinds of measurement are channels of their own, of which --channel picks one", async () => {
  using folder = new TemporaryFolder();
  const lines = ["fan", "pump"].flatMap((device) =>
    (device === "fan" ? SAMPLES : STEADY).map((row, at) => `${1_772_612_120 + at},${device},${row}`)
  );
  const input = csvOf(lines.toReversed(), "time,device,x,y,z");
  const replayWith = async (...flags) => {
    const { stdout, stderr } = await judder(["replay", "-", "--json", ...flags], { input });
    return [jsonLines(stdout).map(({ channel, sample }) => [channel, sample]), stderr];
  };
  const [{ sample }] = alarmsOf(SAMPLES);
  const [alarms, notes] = await replayWith("--plot", folder.file("a.svg"));
  deepStrictEqual(alarms, [["stdin/fan", sample]]);
  match(notes, /gives 2 channels: "stdin\/pump", "stdin\/fan".\nThe plot shows the first/);
  deepStrictEqual((await replayWith("--channel", "fan"))[0], [["fan", sample]]);
  deepStrictEqual((await replayWith("--channel", "stdin/pump"))[0], []);
  const config = folder.write("config.json", { channels: [{ topic: "plant/+/accel", fields: ["x", "y", "z"] }] });
  deepStrictEqual((await replayWith("--config", config, "--channel", "plant/fan/accel"))[0], [[
    "plant/fan/accel",
    sample,
  ]]);
  const calibrated = await judder(["calibrate", "-", "--run-length", "1000"], { input });
  match(calibrated.stderr, /gives 2 channels: .* This is for the first; --channel picks another.\nRead 1000 rows/);
});

Deno.test("a WAV or Edge Impulse file on stdin gives the incidents that a table gives with --rate", async () => {
  const frames = [...CYCLING, ...FAULTY].map((row) => row.map((value) => value / 64));
  const incidentsOf = async (input, ...flags) =>
    jsonLines((await judder(["replay", "-", "--incidents", "--learn", "12000", "--json", ...flags], { input })).stdout)
      .map(({ sample, detectedAt, summary }) => [sample, detectedAt, /\d+ Hz/.exec(summary)[0]]);
  const expected = await incidentsOf(csvOf(frames), "--rate", "100");
  strictEqual(expected.length, 1);
  deepStrictEqual(await incidentsOf(wavOf(frames, { bits: 64, code: 3, rate: 100, length: 0xffffffff })), expected);
  const payload = { values: frames, interval_ms: 10, sensors: FIELDS.map((name) => ({ name, units: "g" })) };
  deepStrictEqual(await incidentsOf(JSON.stringify({ payload })), expected);
});
