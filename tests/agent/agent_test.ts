import { deepStrictEqual, doesNotMatch, match, ok, strictEqual } from "node:assert/strict";
import { Client } from "../../scripts/harness/client.ts";
import { Mosquitto } from "../../scripts/harness/mosquitto.ts";
import { noise } from "../../scripts/harness/signals.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { alarmsOf, connectedAgent, send, SHAKING, STEADY } from "../support/agent.ts";
import { csvOf } from "../support/cli.ts";
import { brokerTest } from "../support/needs.ts";

const withoutTimes = ({ id: _, detectedAt: __, changedAt: ___, mode: ____, ...alarm }) => alarm;

brokerTest("samples one by one and in batches give the channel's own alarms, at QoS 1 and not retained", async () => {
  await using broker = await Mosquitto.start();
  await using client = await Client.connect(broker.url);
  await using agent = await connectedAgent(broker.url);
  const samples = [...STEADY, ...SHAKING];
  await client.publish("sensors/single/accel", samples.map(([x, y, z]) => ({ x, y, z })));
  await send(client, "batched", samples);
  for (const name of ["single", "batched"]) {
    const alarm = await client.alarms.find(({ channel }) => channel === name);
    deepStrictEqual([withoutTimes(alarm)], alarmsOf(samples, { name }).map(withoutTimes));
    ok(Date.parse(alarm.changedAt) <= Date.parse(alarm.detectedAt));
    const state = await client.state(name, (state) => state.samples === 2000);
    deepStrictEqual([state.state, state.alarms, state.lastAlarm.id], ["watching", 1, alarm.id]);
  }
  strictEqual(client.messages.items.find(({ topic }) => topic === "judder/alarms/single").qos, 1);
  strictEqual(agent.lines(/There is no stateDir/).length, 1);

  await agent.stop();
  await using later = await Client.connect(broker.url);
  await later.publish("judder/end", ["end"]);
  await later.messages.find(({ text }) => text === "end");
  const retained = later.messages.items.filter(({ retained }) => retained);
  deepStrictEqual(retained.map(({ topic }) => topic).sort(), [
    "judder/channels/batched",
    "judder/channels/single",
    "judder/status/test",
  ]);
  await later.status("offline");
});

brokerTest("unusable messages are counted by reason, logged once and escaped, and stop nothing", async () => {
  await using broker = await Mosquitto.start();
  await using client = await Client.connect(broker.url);
  await using agent = await connectedAgent(broker.url);
  const bad = ["{\x1b[2J\nERROR forged", '{"x":1,"y":null,"z":1}', '{"ax":1}', "[1,2]"];
  await client.publish("sensors/fan/accel", [[0, 0, 0], ...bad, ...bad]);
  await send(client, "pump", STEADY, SHAKING);
  strictEqual((await client.alarms.find(Boolean)).channel, "pump");
  const state = await client.state("fan", (state) => state.rejected.wrong_length === 2);
  deepStrictEqual([state.state, state.samples, state.rejected], ["learning", 1, {
    malformed: 2,
    missing_value: 2,
    absent_field: 2,
    wrong_length: 2,
  }]);
  strictEqual(agent.lines(/counts as/).length, 4);
  match(agent.lines(/absent_field/)[0], /it has no "x"; its keys are "ax"/);
  doesNotMatch(agent.log.items.join(""), /\p{Cc}/u);
});

brokerTest("the channel's state shows a change that was too small for an alarm", async () => {
  await using broker = await Mosquitto.start();
  await using client = await Client.connect(broker.url);
  await using _agent = await connectedAgent(broker.url);
  await send(client, "fan", noise(1, [5000], [5000, 1, 1]));
  const { alarms, smallChange } = await client.state("fan", (state) => state.samples === 10_000);
  deepStrictEqual([alarms, smallChange.view, smallChange.minChange], [0, "level", 0.38]);
});

brokerTest("a reference file is the baseline of each new channel", async () => {
  using folder = new TemporaryFolder();
  await using broker = await Mosquitto.start();
  await using client = await Client.connect(broker.url);
  await using _agent = await connectedAgent(broker.url, {
    detector: { referenceFile: folder.write("healthy.csv", csvOf(STEADY)) },
  });
  await send(client, "fan", SHAKING);
  match((await client.alarms.find(Boolean)).summary, /^Vibration rose/);
});

brokerTest("hostile names stay under the prefix and out of the file system", async () => {
  using folder = new TemporaryFolder();
  await using broker = await Mosquitto.start();
  await using client = await Client.connect(broker.url);
  const channels = [{ name: "{device}", topic: "t", device: "id", items: "rows", fields: ["x", "y", "z"] }];
  await using agent = await connectedAgent(broker.url, { channels, stateDir: folder.file("state") });
  const ids = ["../", "../../up", "+", "#", "\0", "__proto__", "x".repeat(60_000)];
  await client.publish("t", ids.map((id) => ({ id, rows: [...STEADY, ...SHAKING] })));
  await client.alarms.find(Boolean, { from: ids.length - 1 });
  await agent.stop();
  const topics = new Set(
    client.messages.items.map(({ topic }) => topic).filter((topic) => /^judder\/alarms\/[^/]+$/.test(topic)),
  );
  deepStrictEqual([topics.size, agent.lines(/Lost/)], [ids.length, []]);
  deepStrictEqual([...Deno.readDirSync(folder.path)].map(({ name }) => name), ["state"]);
  strictEqual(
    [...Deno.readDirSync(folder.file("state/channels"))].filter(({ name }) => /^[\da-f]{32}$/.test(name)).length,
    ids.length,
  );
});

brokerTest(
  "at the limit, an idle channel that never finished warm-up gives way, and an established one does not",
  async () => {
    await using broker = await Mosquitto.start();
    await using client = await Client.connect(broker.url);
    await using agent = await connectedAgent(broker.url, { limits: { channels: 2 } });
    await send(client, "fan", STEADY);
    await send(client, "passer-by", [[0, 0, 0]]);
    const newcomer = setInterval(() => send(client, "pump", [[0, 0, 0]]).catch(() => {}), 200);
    await client.state("pump", Boolean).finally(() => clearInterval(newcomer));
    strictEqual(agent.lines(/counts as channel_limit/).length, 1);
    await client.messages.find(({ topic, text }) => topic === "judder/channels/passer-by" && text === "");
    await send(client, "fan", SHAKING);
    strictEqual((await client.alarms.find(({ event }) => event === "change")).channel, "fan");
  },
);

brokerTest("Home Assistant gets a device for each channel, and gets it again when it starts", async () => {
  await using broker = await Mosquitto.start();
  await using client = await Client.connect(broker.url, ["homeassistant/+/+/+/config"]);
  await using _agent = await connectedAgent(broker.url, { homeAssistant: {} });
  await send(client, "wash room {{1}}", STEADY);
  await client.messages.find(Boolean, { from: 1 });
  const [event, sensor] = client.messages.items.map(({ topic, text }) => ({ topic, ...JSON.parse(text) }));
  match(event.topic, /^homeassistant\/event\/judder\/[\w-]+\/config$/);
  match(sensor.topic, /^homeassistant\/sensor\/judder\/[\w-]+\/config$/);
  deepStrictEqual([event.state_topic, sensor.state_topic], [
    "judder/alarms/wash room {{1}}",
    "judder/channels/wash room {{1}}",
  ]);
  deepStrictEqual([event.event_types, event.availability_topic, event.device], [
    ["change", "silent", "resumed"],
    "judder/status/test",
    sensor.device,
  ]);
  ok(event.unique_id !== sensor.unique_id && !event.value_template.includes("wash"));
  await client.publish("homeassistant/status", ["online"]);
  await client.messages.find(Boolean, { from: 13 });
  const said = client.messages.items.map(({ topic, text }) => [topic, text]);
  deepStrictEqual(said.slice(7), said.slice(0, 7));
});
