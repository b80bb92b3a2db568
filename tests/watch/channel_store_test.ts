import { deepStrictEqual, match, ok, rejects, strictEqual } from "node:assert/strict";
import { cpSync } from "node:fs";
import { Client } from "../../scripts/harness/client.ts";
import { Mosquitto } from "../../scripts/harness/mosquitto.ts";
import { noise } from "../../scripts/harness/signals.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { inProject } from "../../scripts/runtime.ts";
import { SavePlan } from "../../src/watch/save_plan.ts";
import { startEmbeddedBroker } from "../../src/demo/embedded_broker.ts";
import {
  ACCELEROMETERS,
  alarmsOf,
  configFor,
  FAULTY,
  LEARNS_QUICKLY,
  send,
  SHAKING,
  STEADY,
} from "../support/agent.ts";
import { connectedAgent, startAgent } from "../support/shipped.ts";
import { within } from "../support/assertions.ts";
import { startJudder } from "../support/cli.ts";
import { brokerTest } from "../support/needs.ts";

const filesIn = (path) => [...Deno.readDirSync(path)].map(({ name }) => name).sort();

brokerTest("after clean stops, the alarms are exactly those of an unbroken run", async () => {
  using folder = new TemporaryFolder();
  await using broker = await Mosquitto.start();
  await using client = await Client.connect(broker.url);
  const samples = noise(1, [1500], [1500, 2.5], [1000, 2.5, 9]);
  const cuts = [0, 37, 1500, 1777, 3050, 4000];
  for (let part = 1; part < cuts.length; part++) {
    await using _agent = await connectedAgent(broker.url, { stateDir: folder.path });
    await send(client, "fan", samples.slice(cuts[part - 1], cuts[part]));
    await client.state("fan", (state) => state.samples === cuts[part]);
  }
  const essence = ({ sample, changeSample, statistic, fields }) => ({ sample, changeSample, statistic, fields });
  await client.alarms.find(Boolean, { from: 1 });
  deepStrictEqual(client.alarms.items.map(essence), alarmsOf(samples).map(essence));
});

brokerTest("a machine that changed during a power cut still raises its alarm", async () => {
  using folder = new TemporaryFolder();
  await using broker = await Mosquitto.start();
  await using client = await Client.connect(broker.url);
  const args = ["run", "--config", folder.write("config.json", configFor(broker.url, { stateDir: "state" }))];
  Deno.mkdirSync(folder.file("state/channels"), { recursive: true });
  using watcher = Deno.watchFs(folder.file("state/channels"));
  await using first = startJudder(args);
  await client.status("online");
  await client.publish("sensors/fan/accel", [STEADY]);
  for await (const { paths } of watcher) if (paths.some((path) => /[\da-f]{32}$/.test(path))) break;
  await first.stop("SIGKILL");
  await using second = startJudder(args);
  await second.logged(/Connected/);
  await send(client, "fan", SHAKING);
  within((await client.alarms.find(Boolean)).changeSample, 950, 1050);
});

brokerTest("a config change resets only the channels that it affects, and says which", async () => {
  using folder = new TemporaryFolder();
  await using broker = await Mosquitto.start();
  await using client = await Client.connect(broker.url);
  const entry = (sensor, more) => ({ ...ACCELEROMETERS, name: sensor, topic: `sensors/${sensor}/accel`, ...more });
  const sensors = ["kept", "renamed", "retuned", "removed"];
  await using first = await connectedAgent(broker.url, {
    stateDir: folder.path,
    channels: sensors.map((sensor) => entry(sensor)),
  });
  for (const sensor of sensors) await send(client, sensor, STEADY);
  await client.state("removed", (state) => state.samples === 1000);
  await first.stop();

  const channels = [
    entry("retuned", { detector: { seed: 2 } }),
    entry("renamed", { name: "new name" }),
    entry("kept", { silentAfterSeconds: 900, detector: { alpha: 0.01 } }),
  ];
  await using second = await connectedAgent(broker.url, { stateDir: folder.path, channels });
  deepStrictEqual(second.lines(/hannel "/).sort(), [
    'info Channel "renamed" is now named "new name", and keeps its baseline',
    'warn Channel "removed" is no longer in the config, so its baseline is dropped',
    'warn The settings of channel "retuned" have changed, so its baseline starts afresh. It keeps its modes and incidents',
  ]);
  for (const sensor of ["retuned", "renamed", "kept"]) await send(client, sensor, SHAKING);
  await client.alarms.find(({ channel }) => channel === "kept");
  deepStrictEqual(client.alarms.items.map(({ channel }) => channel), ["new name", "kept"]);
  await client.messages.find(({ topic, text }) => topic === "judder/channels/removed" && text === "");
  await second.stop();
  deepStrictEqual(client.messages.items.filter(({ topic, text }) => topic.endsWith("/retuned") && text === ""), []);
  strictEqual(filesIn(folder.file("channels")).length, 3);
});

Deno.test("a second agent on one stateDir refuses, until the first has stopped", async () => {
  using folder = new TemporaryFolder();
  await using broker = await startEmbeddedBroker();
  await using first = await connectedAgent(broker.url, { stateDir: folder.path });
  await rejects(
    startAgent(broker.url, { stateDir: folder.path, http: { port: 0 } }),
    /Another judder is already using the stateDir/,
  );
  await first.stop();
  await using _next = await connectedAgent(broker.url, { stateDir: folder.path });
});

// Never make this sample again: it stands for what users have on their cards.
const VERSION_1 = inProject("tests/storage/samples/version_1");

Deno.test("a state folder of format version 1 opens whole", async () => {
  using folder = new TemporaryFolder();
  cpSync(VERSION_1, folder.path, { recursive: true });
  await using broker = await startEmbeddedBroker();
  await using client = await Client.connect(broker.url);
  await using agent = await connectedAgent(broker.url, { stateDir: folder.path });
  const unsent = await client.alarms.find(Boolean);
  const { samples, alarms, lastAlarm } = await client.state("fan", Boolean);
  deepStrictEqual([unsent.summary, samples, alarms, lastAlarm.id], ["Vibration rose 15.9 dB on x", 2000, 1, unsent.id]);
  await send(client, "fan", noise(3, [500, 6], [1500, 2.5]));
  const { sample, view } = await client.alarms.find(Boolean, { from: 1 });
  deepStrictEqual([sample, view, agent.lines(/^(warn|error)(?!.*Alarm)/)], [3424, "vibration", []]);
  const { condition, mode } = await client.state("fan", (state) => state.samples === 4000);
  deepStrictEqual([condition, typeof mode], ["learning", "string"]);
});

Deno.test("a state folder with modes and incidents opens whole", async () => {
  using folder = new TemporaryFolder();
  cpSync(`${VERSION_1}_with_modes`, folder.path, { recursive: true });
  await using broker = await startEmbeddedBroker();
  await using client = await Client.connect(broker.url);
  const channels = [...LEARNS_QUICKLY.channels, { name: "plug", topic: "plug", rateHz: 1 }];
  await using agent = await connectedAgent(broker.url, { channels, stateDir: folder.path, http: { port: 0 } });
  const unsent = await client.incidents.find(Boolean);
  const { samples, mode, incidents: [{ incident, status }] } = await client.state("fan", Boolean);
  deepStrictEqual([samples, mode, incident, status], [30_000, "running", unsent.incident, "acknowledged"]);
  await agent.command({ action: "accept", channel: "fan" });
  await send(client, "fan", FAULTY);
  strictEqual((await client.state("fan", (state) => state.samples === 42_000)).condition, "normal");
  await client.publish("plug", Array(100).fill(2400));
  const { summary } = await client.incidents.find(({ event }) => event === "opened");
  strictEqual(summary, "The reading is 3 times its usual level when pumping: 2400 against 801");
});

for (
  const [damage, spoil] of Object.entries({
    "cut short": (bytes) => bytes.subarray(0, bytes.length - 9),
    "empty": () => new Uint8Array(),
    "zeroed": (bytes) => bytes.fill(0),
    "bit-flipped": (bytes) => bytes.with(300, bytes[300] ^ 4),
    "from a later version": (bytes) => bytes.with(7, "9".charCodeAt(0)),
  })
) {
  Deno.test(`state files that are ${damage} are set aside, and the agent starts and works`, async () => {
    using folder = new TemporaryFolder();
    cpSync(VERSION_1, folder.path, { recursive: true });
    const paths = ["channels", "outbox"].map((shelf) => folder.file(`${shelf}/${filesIn(folder.file(shelf))[0]}`));
    for (const path of paths) Deno.writeFileSync(path, spoil(Deno.readFileSync(path)));
    await using broker = await startEmbeddedBroker();
    await using client = await Client.connect(broker.url);
    await using agent = await connectedAgent(broker.url, { stateDir: folder.path });
    strictEqual(agent.lines(/^error Cannot use the state file.*set aside/).length, 2);
    ok(paths.every((path) => Deno.statSync(`${path}.bad`).isFile));
    await send(client, "fan", STEADY, SHAKING);
    match((await client.alarms.find(Boolean)).summary, /^Vibration rose/);
  });
}

Deno.test("a day costs a steady channel about 24 writes, and one that never stops alarming under 160, or its share among many", () => {
  const writesInADay = (progressAt, channels = 1) => {
    const plan = new SavePlan(progressAt(0), 0);
    let writes = 0;
    for (let second = 1; second <= 86_400; second++) {
      if (!plan.isDue(progressAt(second), second)) continue;
      plan.saved(progressAt(second), second, 100_000, channels);
      writes++;
    }
    return writes;
  };
  within(writesInADay((second) => ({ samples: 200 * second, baseline: 200 * second, events: 0 })), 24, 30);
  within(writesInADay((second) => ({ samples: 200 * second, baseline: 200, events: second })), 100, 160);
  within(writesInADay((second) => ({ samples: 200 * second, baseline: 200, events: second }), 100), 6, 8);
  strictEqual(writesInADay(() => ({ samples: 5000, baseline: 5000, events: 0 })), 0);
});
