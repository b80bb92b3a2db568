import { deepStrictEqual, match, ok, rejects, strictEqual } from "node:assert/strict";
import { parseConfig } from "../../mod.ts";
import { Client } from "../../scripts/harness/client.ts";
import { Mosquitto } from "../../scripts/harness/mosquitto.ts";
import { noise } from "../../scripts/harness/signals.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { WebhookServer } from "../../scripts/harness/webhook_server.ts";
import { startEmbeddedBroker } from "../../src/demo/embedded_broker.ts";
import {
  ACCELEROMETERS,
  alarmsOf,
  configFor,
  connectedAgent,
  FAULTY,
  FIELDS,
  LEARNS_QUICKLY,
  send,
  SHAKING,
  STEADY,
  withIncident,
} from "../support/agent.ts";
import { startJudder } from "../support/cli.ts";
import { brokerTest } from "../support/needs.ts";

const TANK = { name: "tank", topic: "tank/level" };
const http = { port: 0 };

brokerTest("through many reloads, a channel that they do not touch takes each sample once", async () => {
  await using broker = await Mosquitto.start();
  await using client = await Client.connect(broker.url);
  await using agent = await connectedAgent(broker.url);
  const samples = noise(1, [6000], [2000, 6]);
  const wide = { topic: "sensors/#", fields: FIELDS, name: "all" };
  const lists = [[TANK, ACCELEROMETERS], [wide, ACCELEROMETERS, TANK], [ACCELEROMETERS]];
  for (let at = 0; at < samples.length; at += 200) {
    await Promise.all([
      client.publish("sensors/fan/accel", samples.slice(at, at + 200)),
      agent.reload(parseConfig(configFor(broker.url, { channels: lists[at / 200 % 3] }))),
    ]);
  }
  strictEqual((await client.state("fan", (state) => state.samples >= samples.length)).samples, samples.length);
  const alarms = client.alarms.items.filter(({ channel }) => channel === "fan");
  deepStrictEqual(alarms.map(({ statistic }) => statistic), alarmsOf(samples).map(({ statistic }) => statistic));
  await client.publish("tank/level", [5]);
  await client.state("tank", Boolean);
  strictEqual(agent.lines(/Connected to/).length, 1);
});

for (const where of ["memory", "a stateDir"]) {
  Deno.test(`in ${where}, an edited channel keeps its modes and incident, and a removed one closes it`, async () => {
    using folder = new TemporaryFolder();
    await using server = new WebhookServer();
    const settings = {
      ...LEARNS_QUICKLY,
      http,
      homeAssistant: {},
      stateDir: where === "memory" ? undefined : folder.path,
    };
    await using plant = await withIncident(settings);
    const { agent, broker, client, incident } = plant;
    const reload = (more) => agent.reload(parseConfig(configFor(broker.url, { ...settings, ...more })));
    const [before] = await agent.api("channels");
    const renamed = { ...LEARNS_QUICKLY.channels[0], name: "hall/{1}" };
    deepStrictEqual(await reload({ channels: [renamed] }), { needsRestart: [] });
    await client.messages.find(({ topic, text }) => topic === "judder/channels/fan" && text === "");
    strictEqual((await agent.api("channels"))[0].samples, before.samples);

    await reload({ channels: [{ ...renamed, bounds: [{ above: 100 }] }], detector: { alpha: 0.001 } });
    const [after] = await agent.api("channels");
    deepStrictEqual([after.channel, after.samples, after.modes, after.incidents[0].incident], [
      "hall/fan",
      0,
      before.modes,
      incident,
    ]);
    await send(client, "fan", [[200, 0, 0]]);
    await client.incidents.find(({ kind, channel }) => kind === "bound" && channel === "hall/fan");
    ok((await agent.api(`evidence?incident=${incident}`)).usual);

    await reload({ channels: [TANK], notify: [{ url: server.url }] });
    await client.incidents.find((event) => event.incident === incident && event.reason === "removed");
    await agent.stop();
    match(server.taken.items[0].body, /Its channel or check was removed/);
    if (settings.stateDir) {
      deepStrictEqual(["channels", "incidents"].flatMap((shelf) => [...Deno.readDirSync(folder.file(shelf))]), []);
    }
  });
}

Deno.test("a fault stays open through an edit that costs its modes, until a person closes it", async () => {
  await using plant = await withIncident();
  const { agent, broker, client, incident } = plant;
  const channels = [{ ...LEARNS_QUICKLY.channels[0], fields: ["a", "b", "c"] }];
  await agent.reload(parseConfig(configFor(broker.url, { channels, http, modes: { learnSamples: 12_000 } })));
  await send(client, "fan", FAULTY, FAULTY);
  const state = await client.state("fan", ({ samples }) => samples === 2 * FAULTY.length);
  deepStrictEqual([state.learning, state.incidents.map((open) => open.incident)], [null, [incident]]);
  await agent.command({ action: "accept", channel: "fan" });
  strictEqual((await agent.api("channels"))[0].condition, "normal");
});

Deno.test("two channels that swap names keep their histories, and a removed one's can be forgotten", async () => {
  await using broker = await startEmbeddedBroker();
  await using client = await Client.connect(broker.url);
  const named = (...names) => names.map((name, at) => ({ name, topic: `t${at}`, bounds: [{ above: 10 }] }));
  await using agent = await connectedAgent(broker.url, { http, channels: named("a", "b") });
  const reload = (channels) => agent.reload(parseConfig(configFor(broker.url, { http, channels })));
  const meanOf = async (name) => (await agent.api(`trend?channel=${name}`)).fields[0].mean.at(-1);
  await client.publish("t1", [1]);
  await client.publish("t0", [20]);
  await client.incidents.find(Boolean);
  for (const names of [["b", "a"], ["c", "a"], ["b", "a"]]) {
    await reload(named(...names));
    deepStrictEqual([await meanOf(names[0]), await meanOf(names[1])], [20, 1]);
    deepStrictEqual((await agent.api("incidents")).map(({ channel }) => channel), [names[0]]);
  }
  await reload([TANK]);
  strictEqual((await agent.api("incidents")).length, 1);
  await agent.command({ action: "forget", channel: "b" });
  deepStrictEqual(await agent.api("incidents"), []);
});

Deno.test("a silent incident closes when silence is no longer watched for", async () => {
  await using broker = await startEmbeddedBroker();
  await using client = await Client.connect(broker.url);
  await using agent = await connectedAgent(broker.url, { channels: [{ ...TANK, silentAfterSeconds: 1 }] });
  await client.incidents.find(Boolean);
  await agent.reload(parseConfig(configFor(broker.url, { channels: [{ ...TANK, silentAfterSeconds: false }] })));
  strictEqual((await client.incidents.find(Boolean, { from: 1 })).reason, "removed");
});

Deno.test("keys that need a restart are named and keep their values, and the rest apply", async () => {
  await using broker = await startEmbeddedBroker();
  await using agent = await connectedAgent(broker.url, { http });
  const reload = (settings) => agent.reload(parseConfig(configFor(broker.url, settings)));
  await reload({ http: { ...http, password: "secret" } });
  strictEqual((await agent.get("")).status, 401);
  const { needsRestart } = await reload({
    agentId: "other",
    mqtt: { prefix: "plant" },
    http: { port: 1 },
    channels: [TANK],
  });
  deepStrictEqual(needsRestart.sort(), ["agentId", "http.password", "http.port", "mqtt.prefix"]);
  strictEqual((await agent.get("")).status, 401);
  const { text } = await agent.get("", { headers: { authorization: `Basic ${btoa(":secret")}` } });
  match(text, /A restart is needed to change agentId.*tank\/level/s);
});

Deno.test("a reference that cannot be used refuses the reload, and changes nothing", async () => {
  using folder = new TemporaryFolder();
  await using broker = await startEmbeddedBroker();
  await using agent = await connectedAgent(broker.url, { http });
  const channels = [{ ...TANK, detector: { referenceFile: folder.write("empty.csv", "") } }];
  await rejects(agent.reload(parseConfig(configFor(broker.url, { http, channels }))), /empty.csv/);
  match((await agent.get("")).text, /The new config was refused.*sensors\/\+\/accel/s);
});

Deno.test("SIGHUP refuses a bad config with its problems, and applies a good one", async () => {
  using folder = new TemporaryFolder();
  await using broker = await startEmbeddedBroker();
  await using client = await Client.connect(broker.url);
  const write = (settings) => folder.write("config.json", configFor(broker.url, settings));
  await using agent = startJudder(["run", "--config", write()]);
  await client.status("online");
  await send(client, "fan", STEADY);
  write({ chanels: [], notify: [{}] });
  agent.signal("SIGHUP");
  match(
    await agent.logged(/refused/),
    /ERROR .*old one runs on.*chanels: is not a known key.*notify\[0\].url: is missing/,
  );
  write({ channels: [ACCELEROMETERS, TANK], log: { format: "json" } });
  agent.signal("SIGHUP");
  strictEqual(JSON.parse(await agent.logged(/Reloaded/)).level, "info");
  await client.publish("tank/level", [5]);
  await send(client, "fan", SHAKING);
  await Promise.all([client.state("tank", Boolean), client.alarms.find(Boolean)]);
  strictEqual((await agent.stop()).code, 0);
});
