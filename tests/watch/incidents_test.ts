import { deepStrictEqual, match, rejects, strictEqual } from "node:assert/strict";
import { Client } from "../../scripts/harness/client.ts";
import { Mosquitto } from "../../scripts/harness/mosquitto.ts";
import { Relay } from "../../scripts/harness/relay.ts";
import { noise } from "../../scripts/harness/signals.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { startEmbeddedBroker } from "../../src/demo/embedded_broker.ts";
import { encodeRecord } from "../../src/storage/record.ts";
import { ACCELEROMETERS, configFor, CYCLING, FAULTY, LEARNS_QUICKLY, send } from "../support/agent.ts";
import * as inProcess from "../support/agent.ts";
import { connectedAgent } from "../support/shipped.ts";
import { startJudder } from "../support/cli.ts";
import { brokerTest } from "../support/needs.ts";

const storyOf = (client) => client.incidents.items.map(({ event, kind }) => `${event} ${kind}`);

/** Lets the fan learn its modes, and then fail. */
async function breakFan(client) {
  await send(client, "fan", CYCLING, FAULTY);
  return client.incidents.find(Boolean);
}

/** Goes on with the fault, and then has all that this could cause arrive. */
async function keepFailing(client, agent) {
  const from = client.messages.items.length;
  await send(client, "fan", FAULTY, CYCLING.slice(0, 3000));
  await client.messages.find(({ text }) => /"mode":"idle","modeSince"/.test(text), { from });
  await agent.stop();
  await client.status("offline", { from });
}

brokerTest("a cycling machine has modes and no incident, and its fault is one, at QoS 1 and not retained", async () => {
  await using broker = await Mosquitto.start();
  await using client = await Client.connect(broker.url);
  await using agent = await connectedAgent(broker.url, LEARNS_QUICKLY);
  await send(client, "fan", CYCLING.slice(0, 5000));
  const early = await client.state("fan", ({ samples }) => samples === 5000);
  deepStrictEqual([early.condition, early.learning.progress, typeof early.learning.until], [
    "learning",
    0.416,
    "string",
  ]);
  await send(client, "fan", CYCLING.slice(5000));
  const healthy = await client.state("fan", ({ samples }) => samples === CYCLING.length);
  deepStrictEqual([healthy.condition, healthy.mode, healthy.incidents], ["normal", "running", []]);
  deepStrictEqual(client.alarms.items.slice(-2).map(({ mode }) => mode), ["running", "idle"]);

  await send(client, "fan", FAULTY);
  const { incident, summary, channel } = await client.incidents.find(Boolean);
  match(summary, /^Vibration on \w is 3(\.1)? times its usual level when running/);
  const { incidents } = await client.state("fan", ({ condition }) => condition === "incident");
  deepStrictEqual([channel, incidents.map((open) => open.incident)], ["fan", [incident]]);
  await keepFailing(client, agent);
  const messages = client.messages.items.filter(({ topic }) => topic === "judder/incidents/fan");
  deepStrictEqual(messages.map(({ qos, retained }) => [qos, retained]), [[1, false]]);
  deepStrictEqual(new Set(client.alarms.items.map(({ event }) => event)), new Set(["change"]));
});

brokerTest("an incident that kill -9 kept from the broker arrives, and does not open again", async () => {
  using folder = new TemporaryFolder();
  await using broker = await Mosquitto.start();
  using relay = await Relay.to(broker.port);
  await using client = await Client.connect(broker.url);
  const config = folder.write("config.json", configFor(relay.url, { ...LEARNS_QUICKLY, stateDir: "state" }));
  await using first = startJudder(["run", "--config", config]);
  await client.status("online");
  await send(client, "fan", CYCLING);
  await first.logged(/has learnt its modes/);
  await first.stop();

  await using second = startJudder(["run", "--config", config]);
  await second.logged(/Connected/);
  relay.losesUpstream = true;
  await send(client, "fan", FAULTY);
  const [id] = /[\da-f-]{36}/.exec(await second.logged(/Incident opened/));
  await second.stop("SIGKILL");
  relay.cut();

  await using third = startJudder(["run", "--config", config]);
  strictEqual((await client.incidents.find(Boolean)).id, id);
  await keepFailing(client, third);
  deepStrictEqual([...new Set(client.incidents.items.map(({ id }) => id))], [id]);
});

brokerTest("an incident keeps the modes that it rests on, though a crash came before they were saved", async () => {
  using folder = new TemporaryFolder();
  await using broker = await Mosquitto.start();
  await using client = await Client.connect(broker.url);
  const settings = { ...LEARNS_QUICKLY, stateDir: folder.path };
  await using first = await connectedAgent(broker.url, settings);
  await breakFan(client);
  await first.stop();
  Deno.removeSync(folder.file("channels"), { recursive: true });
  await keepFailing(client, await connectedAgent(broker.url, settings));
  deepStrictEqual(storyOf(client), ["opened unfamiliar"]);
});

Deno.test("a message that a crash kept even from the outbox is sent at the next start, once", async () => {
  using folder = new TemporaryFolder();
  await using broker = await startEmbeddedBroker();
  await using client = await Client.connect(broker.url);
  const settings = { stateDir: folder.path, channels: [{ topic: "t", bounds: [{ above: 1 }] }] };
  await using first = await connectedAgent(broker.url, settings);
  await client.publish("t", [2]);
  const opened = await client.incidents.find(Boolean);
  await first.stop();
  const [{ name }] = Deno.readDirSync(folder.file("incidents"));
  const facts = JSON.parse(Deno.readTextFileSync(folder.file(`incidents/${name}`)).split("\n")[1]);
  folder.write(`incidents/${name}`, encodeRecord({ facts: { ...facts, unsent: [opened] } }));
  Deno.removeSync(folder.file("channels"), { recursive: true });

  for (const samples of [1, 2]) {
    await using _next = await connectedAgent(broker.url, settings);
    await client.incidents.find(Boolean, { from: 1 });
    await client.publish("t", [2, 2]);
    await client.state("t", (state) => state.samples === 2 * samples && state.condition === "incident");
  }
  deepStrictEqual(client.incidents.items, [opened, opened]);
});

brokerTest("modes and incidents outlive an edit of the detector, and close when the channel goes", async () => {
  using folder = new TemporaryFolder();
  await using broker = await Mosquitto.start();
  await using client = await Client.connect(broker.url);
  const settings = { ...LEARNS_QUICKLY, stateDir: folder.path };
  await using first = await connectedAgent(broker.url, settings);
  const { incident } = await breakFan(client);
  await first.stop();

  await using second = await connectedAgent(broker.url, { ...settings, detector: { seed: 2, views: ["level"] } });
  const state = await client.state("fan", ({ samples }) => samples === 0);
  deepStrictEqual([state.learning, state.modes.length, state.incidents[0].incident], [null, 2, incident]);
  await keepFailing(client, second);
  deepStrictEqual(storyOf(client), ["opened unfamiliar"]);

  await using _third = await connectedAgent(broker.url, { ...settings, channels: [{ topic: "other" }] });
  const closed = await client.incidents.find(({ event }) => event === "closed");
  deepStrictEqual([closed.incident, closed.reason], [incident, "removed"]);
});

brokerTest("commands are stored, published and refused through the agent", async () => {
  using folder = new TemporaryFolder();
  await using broker = await Mosquitto.start();
  await using client = await Client.connect(broker.url);
  const settings = { ...LEARNS_QUICKLY, stateDir: folder.path, http: { port: 0 } };
  await using first = await inProcess.connectedAgent(broker.url, settings);
  await breakFan(client);
  await rejects(first.command({ action: "close", channel: "pump" }), { name: "CommandError", reason: "unknown" });
  await first.command({ action: "acknowledge", channel: "fan" });
  await first.command({ action: "accept", channel: "fan", name: "Boost" });
  await client.state("fan", ({ condition, mode }) => condition === "normal" && mode === "Boost");
  await first.stop();

  await using second = await connectedAgent(broker.url, settings);
  await keepFailing(client, second);
  deepStrictEqual(storyOf(client), ["opened unfamiliar", "acknowledged unfamiliar", "closed unfamiliar"]);

  await using third = await connectedAgent(broker.url, settings);
  await third.command({ action: "forget", channel: "fan" });
  await client.messages.find(({ topic, text }) => topic === "judder/channels/fan" && text === "");
  deepStrictEqual(["channels", "incidents"].flatMap((shelf) => [...Deno.readDirSync(folder.file(shelf))]), []);
});

brokerTest("a sensor on an exact topic that has never sent is one incident, until it does", async () => {
  using folder = new TemporaryFolder();
  await using broker = await Mosquitto.start();
  await using client = await Client.connect(broker.url);
  const channels = [{ name: "cellar", topic: "t", silentAfterSeconds: 2 }, { topic: "any/+", silentAfterSeconds: 1 }];
  await using first = await connectedAgent(broker.url, { channels, stateDir: folder.path });
  const { channel, summary } = await client.incidents.find(Boolean);
  deepStrictEqual([channel, /never sent/.test(summary)], ["cellar", true]);
  await first.stop();
  await using _second = await connectedAgent(broker.url, { channels, stateDir: folder.path });
  await client.publish("t", [1]);
  await client.incidents.find(({ event }) => event === "closed");
  deepStrictEqual(storyOf(client).slice(0, 2), ["opened silent", "closed silent"]);
  deepStrictEqual(client.alarms.items.filter(({ sample }) => sample === 0), []);
});

brokerTest("access rules that were written before incidents hold up no alarm, and lose no incident", async () => {
  await using broker = new Mosquitto();
  const rules = ["readwrite sensors/#", "read judder/#", "write judder/status/#", "write judder/alarms/#"];
  await broker.start(`acl_file ${broker.folder.write("acl", rules.map((rule) => `topic ${rule}\n`).join(""))}`);
  await using client = await Client.connect(broker.url);
  await using agent = await connectedAgent(broker.url, { channels: [{ ...ACCELEROMETERS, bounds: [{ above: -99 }] }] });
  await send(client, "fan", noise(1, [1]));
  await agent.logged(/^error The broker refuses an incident.*judder\/incidents\/fan/);
  await send(client, "fan", noise(1, [1000], [1000, 6]));
  await client.alarms.find(Boolean);
  broker.folder.write("acl", "topic readwrite #\n");
  broker.process.signal("SIGHUP");
  strictEqual((await client.incidents.find(Boolean)).event, "opened");
});
