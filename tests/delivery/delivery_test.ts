import { deepStrictEqual, match, strictEqual } from "node:assert/strict";
import { Client } from "../../scripts/harness/client.ts";
import { Mosquitto } from "../../scripts/harness/mosquitto.ts";
import { Relay } from "../../scripts/harness/relay.ts";
import { Process } from "../../scripts/harness/process.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { EventQueue } from "../../src/delivery/event_queue.ts";
import { startEmbeddedBroker } from "../../src/demo/embedded_broker.ts";
import { configFor, connectedAgent, send, SHAKING, STEADY } from "../support/agent.ts";
import { JUDDER, startJudder } from "../support/cli.ts";
import { brokerTest, needing } from "../support/needs.ts";

const idsIn = (lines) => lines.flatMap((line) => /Alarm raised.*([\da-f-]{36})/.exec(line)?.[1] ?? []);
const THREE_CHANGES = [STEADY, SHAKING, STEADY, SHAKING];

brokerTest("with its output blocked it goes on detecting, and then delivers in order", async () => {
  await using broker = await Mosquitto.start();
  using relay = await Relay.to(broker.port);
  await using client = await Client.connect(broker.url);
  await using agent = await connectedAgent(relay.url);
  relay.losesUpstream = true;
  await send(client, "fan", ...THREE_CHANGES);
  await send(client, "pump", STEADY, SHAKING);
  await agent.logged(/Alarm raised on "pump"/);
  relay.cut();
  await client.alarms.find(Boolean, { from: 3 });
  deepStrictEqual(client.alarms.items.map(({ id }) => id), idsIn(agent.log.items));
});

brokerTest("an alarm outlives kill -9, and comes again with the same id until it is acknowledged", async () => {
  using folder = new TemporaryFolder();
  await using broker = await Mosquitto.start();
  using relay = await Relay.to(broker.port);
  await using client = await Client.connect(broker.url);
  const args = ["run", "--config", folder.write("config.json", configFor(relay.url, { stateDir: "state" }))];
  await using first = startJudder(args);
  await client.status("online");
  relay.losesUpstream = true;
  await send(client, "fan", STEADY, SHAKING);
  const [id] = idsIn([await first.logged(/Alarm raised/)]);
  await first.stop("SIGKILL");
  relay.cut();
  const [file] = Deno.readDirSync(folder.file("state/outbox"));
  const stored = Deno.readFileSync(folder.file(`state/outbox/${file.name}`));

  for (const round of [0, 1]) {
    await using next = startJudder(args);
    strictEqual((await client.alarms.find(Boolean, { from: round })).id, id);
    await next.stop();
    deepStrictEqual([...Deno.readDirSync(folder.file("state/outbox"))], []);
    // As if the power had gone between the broker's acknowledgement and the file's removal.
    folder.write(`state/outbox/${file.name}`, stored);
  }
  deepStrictEqual(client.alarms.items[1], client.alarms.items[0]);
});

brokerTest("an alarm that MQTT 5 refuses stays, holds up no other channel, and goes once it is allowed", async () => {
  await using broker = new Mosquitto();
  const rules =
    "topic readwrite sensors/#\ntopic read judder/#\ntopic write judder/status/#\ntopic write judder/alarms/pump\n";
  await broker.start(`acl_file ${broker.folder.write("acl", rules)}`);
  await using client = await Client.connect(broker.url);
  await using agent = await connectedAgent(broker.url);
  await send(client, "fan", STEADY, SHAKING, STEADY);
  await agent.logged(/^error The broker refuses an alarm.*Not authorized.*judder\/alarms\/fan/);
  await send(client, "pump", STEADY, SHAKING);
  strictEqual((await client.alarms.find(Boolean)).channel, "pump");
  broker.folder.write("acl", "topic readwrite #\n");
  broker.process.signal("SIGHUP");
  await client.alarms.find(Boolean, { from: 2 });
  deepStrictEqual(client.alarms.items.slice(1).map(({ id }) => id), idsIn(agent.lines(/"fan"/)));
});

brokerTest("a full outbox loses its oldest, and says so in the log, the state and the metrics", async () => {
  await using broker = await Mosquitto.start();
  using relay = await Relay.to(broker.port);
  await using client = await Client.connect(broker.url);
  await using agent = await connectedAgent(relay.url, { limits: { outboxEvents: 2 }, http: { port: 0 } });
  relay.losesUpstream = true;
  await send(client, "fan", ...THREE_CHANGES);
  await agent.logged(/^error The outbox is full/);
  relay.cut();
  await client.state("fan", (state) => state.lostEvents === 1);
  await client.alarms.find(Boolean, { from: 1 });
  deepStrictEqual(client.alarms.items.map(({ id }) => id), idsIn(agent.log.items).slice(1));
  match((await agent.get("metrics")).text, /^judder_outbox_lost_total 1$/m);
});

Deno.test("an alarm that the broker hangs up over is held back, so that the others get through", async () => {
  await using broker = await startEmbeddedBroker({
    authorizePublish: (_, { topic }, done) => done(topic === "judder/alarms/fan" ? new Error("forbidden") : null),
  });
  await using client = await Client.connect(broker.url);
  await using agent = await connectedAgent(broker.url);
  await send(client, "fan", STEADY, SHAKING);
  await agent.logged(/refuses an alarm.*it hangs up each time.*judder\/alarms\/fan/);
  await send(client, "pump", STEADY, SHAKING);
  strictEqual((await client.alarms.find(Boolean)).channel, "pump");
});

Deno.test("a broker that hangs up over every alarm does not keep the agent deaf", async () => {
  using folder = new TemporaryFolder();
  let hangsUp = false;
  await using broker = await startEmbeddedBroker({
    authorizePublish: (_, { topic }, done) =>
      topic.includes("/alarms/") ? hangsUp && done(new Error("forbidden")) : done(null),
  });
  await using client = await Client.connect(broker.url);
  await using first = await connectedAgent(broker.url, { stateDir: folder.path });
  for (let sensor = 0; sensor < 15; sensor++) await send(client, `m${sensor}`, STEADY, SHAKING);
  await first.logged(/Alarm raised on "m14"/);
  await first.stop();
  hangsUp = true;
  await using second = await connectedAgent(broker.url, { stateDir: folder.path });
  const sensor = setInterval(() => send(client, "new", STEADY.slice(0, 10)).catch(() => {}), 50);
  await client.state("new", ({ state }) => state === "watching").finally(() => clearInterval(sensor));
  deepStrictEqual([second.lines(/Lost the connection/).length, second.lines(/refuses an alarm/).length], [4, 1]);
});

needing("mosquitto", "/dev/full")("a log that cannot be written costs no alarm", async () => {
  using folder = new TemporaryFolder();
  await using broker = await Mosquitto.start();
  await using client = await Client.connect(broker.url);
  const config = folder.write("config.json", configFor(broker.url));
  await using _agent = new Process(["sh", "-c", 'exec "$@" 2>/dev/full', "sh", ...JUDDER, "run", "--config", config]);
  await client.status("online");
  await send(client, "fan", STEADY, SHAKING);
  strictEqual((await client.alarms.find(Boolean)).channel, "fan");
});

brokerTest("an alarm that missed the disk is stored later, and its new baseline not before", async () => {
  using folder = new TemporaryFolder();
  folder.write("outbox", "a file in the folder's way");
  await using broker = await Mosquitto.start();
  using relay = await Relay.to(broker.port);
  await using client = await Client.connect(broker.url);
  await using first = await connectedAgent(relay.url, { stateDir: folder.path });
  relay.losesUpstream = true;
  await client.publish("sensors/fan/accel", [[...STEADY, ...SHAKING]]);
  await send(client, "pump", STEADY);
  await first.logged(/can be written again/);
  strictEqual([...Deno.readDirSync(folder.file("channels"))].length, 1);
  Deno.removeSync(folder.file("outbox"));
  await first.stop();
  await using _second = await connectedAgent(broker.url, { stateDir: folder.path });
  deepStrictEqual([(await client.alarms.find(Boolean)).id], idsIn(first.log.items));
});

Deno.test("an event that a crash left stored and not logged is logged in its place, and kept once", async () => {
  const lines = [];
  const log = (_level, _message, facts) => lines.push(facts?.id);
  const events = new EventQueue({ limit: 10, notifier: { take() {}, outboxes: [] }, log });
  const [first, second] = ["first", "second"].map((id) => ({ id, event: "opened", channel: "fan", kind: "bound" }));
  await events.outbox.add(first);
  for (const event of [first, second]) events.raise(event);
  await events.settled();
  deepStrictEqual([lines.filter(Boolean), events.outbox.entries.size], [["first", "second"], 2]);
});
