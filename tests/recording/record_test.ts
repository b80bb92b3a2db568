import { deepStrictEqual, doesNotMatch, match, ok, strictEqual } from "node:assert/strict";
import { existsSync } from "node:fs";
import { Client, inBatches } from "../../scripts/harness/client.ts";
import { Feed } from "../../scripts/harness/feed.ts";
import { freePort, Mosquitto } from "../../scripts/harness/mosquitto.ts";
import { Process } from "../../scripts/harness/process.ts";
import { SteppedClock } from "../../scripts/harness/stepped_clock.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { parseConfig } from "../../src/config/parse.ts";
import { startEmbeddedBroker } from "../../src/demo/embedded_broker.ts";
import { CaptureRecorder } from "../../src/recording/capture/recorder.ts";
import { configFor, CYCLING, FAULTY, FIELDS } from "../support/agent.ts";
import { near, within } from "../support/assertions.ts";
import { readCapture, START } from "../support/captures.ts";
import { jsonLines, JUDDER, judder, startJudder } from "../support/cli.ts";
import { brokerTest, needing } from "../support/needs.ts";
import { connectedAgent } from "../support/shipped.ts";

const ONE_TOPIC = { channels: [{ topic: "t" }] };
const quoted = (words) => words.map((word) => `'${word}'`).join(" ");

brokerTest("a replay of what record heard beside the agent gives that agent's alarms and incidents", async () => {
  using folder = new TemporaryFolder();
  await using broker = await Mosquitto.start("log_type all");
  await using client = await Client.connect(broker.url);
  const settings = {
    mqtt: { clientId: "agent", username: "plant", password: "s3cret-word", keepSessionHours: 1 },
    modes: { learnSamples: 12_000 },
    channels: [
      { topic: "$share/agents/fan", name: "fan", fields: FIELDS, time: "t", rateHz: 100, silentAfterSeconds: false },
      { topic: "raw", binary: { type: "int16" }, bounds: [{ above: 100 }], silentAfterSeconds: false },
      { topic: "tank/+", name: "tank", fields: ["v"], dedupe: "n", silentAfterSeconds: 2 },
      {
        topic: "heater",
        fields: ["watts"],
        time: "t",
        bounds: [{ mode: "running", longerThanSeconds: 102 }],
        silentAfterSeconds: false,
      },
      { topic: "never", silentAfterSeconds: 3 },
      // Its silence says that the others' waits are well over.
      { topic: "timer/+", name: "timer", silentAfterSeconds: 7 },
    ],
  };
  const config = folder.write("config.json", configFor(broker.url, settings));
  await client.publish("raw", [Uint8Array.of(255, 127)], { retain: true });
  await using record = startJudder(["record", "--config", config, "--output", folder.file("a.capture")]);
  await record.logged(/^Recording 6 filters/);
  await using agent = await connectedAgent(broker.url, settings);
  const waitOutTimer = async () => {
    const silent = client.alarms.next(({ channel, event }) => channel === "timer" && event === "silent");
    await client.publish("timer/1", [1]);
    await silent;
  };

  const samples = [...CYCLING, ...FAULTY].map(([x, y, z], at) => ({ x, y, z, t: START + 10 * at }));
  await client.publish("fan", inBatches(samples, 100));
  await client.state("fan", (state) => state.samples === samples.length);
  await client.publish("raw", [Uint8Array.of(0, 0), Uint8Array.of(200, 0)]);
  await client.publish("heater", [
    Array.from({ length: 200 }, (_, at) => ({ watts: at < 100 ? 0 : 800, t: START + 1000 * at })),
  ]);
  await client.publish("tank/1", [{ v: 1, n: 1 }]);
  await waitOutTimer();
  await client.publish("tank/1", [{ v: 1, n: 1 }, { v: 2, n: 2 }]);
  await waitOutTimer();
  strictEqual((await record.stop("SIGINT")).code, 0);
  await agent.stop();
  await client.status("offline");

  const byChannel = (events) =>
    events.filter(({ channel }) => channel !== "timer").toSorted((a, b) => a.channel.localeCompare(b.channel));
  const withoutIds = ({ id: _, incident: __, ...event }) => event;
  const gist = ({ channel, event, kind, sample }) => [channel, kind ?? "alarm", event, sample].join(" ");
  const story = [];
  for (const [live, ...flags] of [[client.alarms], [client.incidents, "--incidents"]]) {
    const { stdout } = await judder(["replay", folder.file("a.capture"), "--config", config, "--json", ...flags]);
    const [replayed, published] = [jsonLines(stdout), live.items].map(byChannel);
    deepStrictEqual(replayed.map(gist), published.map(gist));
    for (const [at, event] of replayed.entries()) {
      if (event.channel === "fan") deepStrictEqual(withoutIds(event), withoutIds(published[at]));
      else if (event.channel !== "never") {
        near(Date.parse(event.detectedAt), Date.parse(published[at].detectedAt), 5000);
      }
    }
    story.push(...replayed.map(gist));
  }
  deepStrictEqual(story.filter((line) => !/^fan|change/.test(line)), [
    ...["tank alarm silent 1", "tank alarm resumed 1", "tank alarm silent 2"],
    ...["heater bound opened 200", "never silent opened 0", "raw bound opened 2"],
    ...["tank silent opened 1", "tank silent closed 2", "tank silent opened 2"],
  ]);
  match(story.join(), /fan alarm change.*fan unfamiliar opened/);

  deepStrictEqual(agent.lines(/Lost the connection/), []);
  const log = broker.process.stderr.items.join("\n");
  match(log, /as judder\w+ \(p5, c1,.*\n.*No will message/);
  doesNotMatch(log, /Received PUBLISH from judder/);
  doesNotMatch(Deno.readTextFileSync(folder.file("a.capture")), /s3cret|plant|127\.0\.0\.1/);
});

brokerTest("record goes to stdout, notes an outage, and leaves out judder's own topics", async () => {
  using folder = new TemporaryFolder();
  await using broker = await Mosquitto.start();
  const config = folder.write("config.json", configFor(broker.url, { channels: [{ topic: "+/a" }, { topic: "b/+" }] }));
  await using record = startJudder(["record", "--config", config]);
  await record.logged(/^Recording/);
  await broker.kill();
  await record.logged(/Lost the connection/);
  await broker.start();
  await record.logged(/Connected to/);
  await using client = await Client.connect(broker.url);
  for (const topic of ["judder/a", "c/d", "c/a"]) await client.publish(topic, [1]);
  await record.stdout.find((line) => line.includes("c/a"));
  await record.logged(/^So far/);
  strictEqual((await record.stop("SIGTERM")).code, 0);
  const { entries, notes } = readCapture(record.stdout.items.join("\n"));
  const story = entries.map(({ mark, topic }) => mark ?? topic).filter((word) => word !== "alive");
  deepStrictEqual([story, notes], [["start", "up", "down", "up", "c/a", "end"], []]);
  match(record.stderr.items.join("\n"), /Recorded 1 message in .*\n.* lost 1 time.*\nNothing new arrived on "b\/\+"\./);
});

Deno.test("record overwrites nothing, and leaves no file if the broker is down or refuses", async () => {
  using folder = new TemporaryFolder();
  await using broker = await startEmbeddedBroker({
    authenticate: (_, user, __, done) => done(null, user !== "stranger"),
    authorizeSubscribe: (_, wanted, done) => done(null, wanted.topic === "t" ? null : wanted),
  });
  const record = (url, settings, output = folder.file("a.capture")) => {
    const config = folder.write("config.json", configFor(url, settings));
    return judder(["record", "--config", config, "--seconds", "0.1", "--output", output]);
  };
  for (
    const [url, settings, cause] of [
      [`mqtt://127.0.0.1:${freePort()}`, {}, /^No connection to mqtt/],
      [broker.url, { mqtt: { username: "stranger" } }, /^No connection to .*(user|password|authori)/i],
      [broker.url, ONE_TOPIC, /^The broker refuses the filter "t"/],
    ]
  ) {
    const { code, stderr } = await record(url, settings);
    deepStrictEqual([code, existsSync(folder.file("a.capture"))], [1, false]);
    match(stderr, cause);
  }
  const partly = await record(
    broker.url,
    { channels: [{ topic: "t" }, { topic: "u" }] },
    folder.write("a.capture", ""),
  );
  const text = Deno.readTextFileSync(folder.file("a.capture"));
  deepStrictEqual([partly.code, readCapture(text).entries[2].filters], [0, ["t"]]);
  match(partly.stderr, /refuses the filter "t"/);

  const again = await record(broker.url, {});
  deepStrictEqual([again.code, Deno.readTextFileSync(folder.file("a.capture"))], [2, text]);
  match(again.stderr, /a.capture: it exists already/);
  match((await record(broker.url, {}, folder.file("absent/a.capture"))).stderr, /Cannot write .*: no such file/);
});

needing("a mount namespace")("on a full disk record stops, says why, and leaves whole lines", async () => {
  using folder = new TemporaryFolder();
  await using broker = await startEmbeddedBroker();
  await using client = await Client.connect(broker.url);
  const [config, small] = [folder.write("config.json", configFor(broker.url, ONE_TOPIC)), folder.file("small")];
  Deno.mkdirSync(small);
  const command = quoted([...JUDDER, "record", "--config", config, "--output", `${small}/a`]);
  const script = `mount -t tmpfs -o size=16k none '${small}' && ${command}; status=$?; cat '${small}/a'; exit $status`;
  await using record = new Process(["unshare", "--map-root-user", "--mount", "sh", "-c", script]);
  await record.logged(/^Recording/);
  await client.publish("t", Array(40).fill("1".repeat(1000)));
  strictEqual((await record.ended).code, 1);
  match(record.stderr.items.join("\n"), /Cannot write .*: no space left on device. The first 16 kB/);
  strictEqual(jsonLines(record.stdout.items.join("\n")).filter(({ topic }) => topic).length, 15);
});

Deno.test("record stops when its pipe is closed", async () => {
  using folder = new TemporaryFolder();
  await using broker = await startEmbeddedBroker();
  const config = folder.write("config.json", configFor(broker.url, ONE_TOPIC));
  const args = [...JUDDER.slice(1), "record", "--config", config];
  await using record = new Deno.Command(JUDDER[0], { args, stdout: "piped", stderr: "piped" }).spawn();
  await record.stdout.cancel();
  match(await new Response(record.stderr).text(), /Cannot write standard output: its reader has gone/);
  strictEqual((await record.status).code, 1);
});

needing("script")("a terminal sees how far the recording has come", async () => {
  using folder = new TemporaryFolder();
  await using broker = await startEmbeddedBroker();
  const config = folder.write("config.json", configFor(broker.url, ONE_TOPIC));
  const command = quoted([...JUDDER, "record", "--config", config, "--seconds", "1", "--output", folder.file("a")]);
  await using terminal = new Process(["script", "--quiet", "--command", command, "/dev/null"]);
  await terminal.ended;
  match(terminal.stdout.items.join(""), /\[#*\.+\] \d+% 0 messages in .*Recorded 0 messages/s);
});

Deno.test("time in which the recorder was frozen is marked as a jump", async () => {
  await using broker = await startEmbeddedBroker();
  using clock = new SteppedClock();
  const lines = new Feed();
  const output = { write: (line) => lines.push(JSON.parse(line)), flush() {} };
  const recorder = new CaptureRecorder(parseConfig(configFor(broker.url, ONE_TOPIC)), output, () => {});
  await recorder.ready;
  clock.step(3_600_000);
  await recorder.stop();
  const { time, from } = lines.items.findLast(({ mark }) => mark === "jump");
  within(time - from, 3_595_000, 3_660_000);
  ok(lines.items.at(-1).time >= time);
});
