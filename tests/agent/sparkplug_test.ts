import { deepStrictEqual, match, ok, strictEqual } from "node:assert/strict";
import mqtt from "mqtt";
import { Client } from "../../scripts/harness/client.ts";
import { Feed } from "../../scripts/harness/feed.ts";
import { Mosquitto } from "../../scripts/harness/mosquitto.ts";
import { SteppedClock } from "../../scripts/harness/stepped_clock.ts";
import { RebirthRequests } from "../../src/delivery/rebirth_requests.ts";
import { startEmbeddedBroker } from "../../src/demo/embedded_broker.ts";
import { connectedAgent as agentInProcess } from "../support/agent.ts";
import { brokerTest } from "../support/needs.ts";
import { connectedAgent } from "../support/shipped.ts";
import { birthOf, byAlias, encode, Payload, session } from "../support/sparkplug.ts";

const NAME = "plant/edge/pump";
const [X, HEAT] = ["Vibration/X", "Temp [°C]"];
const PUMP = { topic: "spBv1.0/plant/DDATA/edge/pump", format: "sparkplug", fields: [X, HEAT] };

/** An edge node with a pump behind it, and its death as its will. */
async function edgeNode(url, bdSeq) {
  const will = { topic: "spBv1.0/plant/NDEATH/edge", payload: session(bdSeq), qos: 1 };
  const client = await mqtt.connectAsync(url, { will, reconnectPeriod: 0 }, false);
  const commands = new Feed();
  client.on("message", (topic, payload, { qos }) => commands.push({ topic, qos, payload: Payload.decode(payload) }));
  await client.subscribeAsync(["spBv1.0/plant/NCMD/edge", "spBv1.0/plant/DCMD/#"], { qos: 1 });
  const pump = (type, payload) => client.publishAsync(`spBv1.0/plant/${type}/edge/pump`, payload, { qos: 1 });
  return {
    commands,
    pump,
    async beBorn(values = { [X]: 1, [HEAT]: 40 }) {
      await client.publishAsync("spBv1.0/plant/NBIRTH/edge", session(bdSeq));
      await pump("DBIRTH", birthOf(values));
    },
    [Symbol.asyncDispose]: () => client.endAsync(true),
  };
}

brokerTest("the bundle waits for a birth, keeps it through a reload, and takes a will for a silence", async () => {
  await using broker = await Mosquitto.start();
  await using client = await Client.connect(broker.url);
  await using agent = await connectedAgent(broker.url, { channels: [PUMP], http: { port: 0 } });
  {
    await using node = await edgeNode(broker.url, 0);
    for (const value of [1, 2, 3]) await node.pump("DDATA", byAlias({ 1: value }));
    match(await agent.logged(/awaiting_birth/), /alias 1.*waits for a birth.*requestRebirth/);
    await node.beBorn();
    await node.pump("DDATA", byAlias({ 1: 2 }));
    await client.state(NAME, ({ samples }) => samples === 2);
    await agent.reload({ channels: [{ ...PUMP, bounds: [{ field: HEAT, above: 80 }] }], http: { port: 0 } });
    for (const value of [95, 96, 97]) await node.pump("DDATA", byAlias({ 2: value }));
    match((await client.incidents.find(({ kind }) => kind === "bound")).summary, /Temp \[°C\]/);
    deepStrictEqual([agent.lines(/awaiting_birth/).length, node.commands.items], [1, []]);
  }
  match((await client.incidents.find(({ kind }) => kind === "silent")).summary, /"edge" has gone offline/);
  await using node = await edgeNode(broker.url, 1);
  await node.beBorn({ [HEAT]: 41, [X]: 1 });
  await client.incidents.find(({ kind, event }) => kind === "silent" && event === "closed");
  await node.pump("DDEATH", encode([]));
  await client.alarms.find(({ summary }) => summary.includes("DDEATH"));
  deepStrictEqual(client.alarms.items.map(({ event }) => event), ["silent", "resumed", "silent"]);
});

brokerTest("with requestRebirth the bundle asks a quiet node as the specification has it", async () => {
  await using broker = await Mosquitto.start("log_type all");
  await using client = await Client.connect(broker.url);
  await using node = await edgeNode(broker.url, 0);
  const channels = [PUMP, { ...PUMP, name: "all/{1}", topic: "spBv1.0/plant/DDATA/edge/+" }];
  await using _ = await connectedAgent(broker.url, {
    channels: channels.map((one) => ({ ...one, requestRebirth: true })),
  });
  const { topic, payload } = await node.commands.find(Boolean);
  const { timestamp, ...rest } = Payload.toObject(payload, { longs: Number });
  const metrics = [{ name: "Node Control/Rebirth", timestamp, datatype: 11, booleanValue: true }];
  deepStrictEqual([topic, rest], ["spBv1.0/plant/NCMD/edge", { metrics }]);
  ok(Math.abs(timestamp - Date.now()) < 600_000);
  await broker.process.logged(/Received PUBLISH from judder.*q0, r0.*NCMD/);
  await node.beBorn();
  await client.state(NAME, ({ samples }) => samples === 1);
  strictEqual(node.commands.items.length, 1);
});

Deno.test("a node that does not answer is asked ever more seldom, and many nodes not all at once", () => {
  using _ = new SteppedClock();
  const connection = { publish: () => Promise.resolve() };
  const requests = new RebirthRequests(() => {});
  const ask = (node, seconds) => requests.ask(connection, { group: "plant", node }, 1000 * seconds);
  const seconds = Array.from({ length: 12_000 }, (_, second) => second).filter((second) => ask("edge", second));
  deepStrictEqual(seconds, [0, 30, 90, 210, 450, 930, 1890, 3810, 7410, 11_010]);
  ok(Array.from({ length: 1000 }, (_, node) => ask(`${node}`, 0)).filter(Boolean).length < 200);
});

Deno.test("a sensor whose values stand is not silent, and one whose value is null is", async () => {
  using clock = new SteppedClock();
  await using broker = await startEmbeddedBroker();
  await using client = await Client.connect(broker.url);
  const channels = [{
    ...PUMP,
    topic: "spBv1.0/plant/DDATA/edge/+",
    bounds: [{ field: HEAT, above: 80, forSeconds: 600 }],
  }];
  channels.push({ ...PUMP, topic: "spBv1.0/plant/NDATA/edge" });
  await using agent = await agentInProcess(broker.url, { channels, http: { port: 0 } });
  const send = (type, device, payload) => client.publish(`spBv1.0/plant/${type}/edge/${device}`, [payload]);
  await client.publish("spBv1.0/plant/NBIRTH/edge", [birthOf({ [X]: 1, [HEAT]: 40 })]);
  for (const device of ["pump", "fan"]) await send("DBIRTH", device, birthOf({ [X]: 1, [HEAT]: 40 }));
  await send("DDATA", "pump", byAlias({ 2: 95 }));
  await send("DDATA", "fan", byAlias({ 2: 41 }));
  await send("DDATA", "fan", encode([{ alias: 1, value: null }]));
  await agent.logged(/is null/);
  for (let step = 0; step < 1700; step++) clock.step(5000);
  await client.alarms.find(({ event, channel }) => event === "silent" && channel === "plant/edge/fan");
  await client.incidents.find(({ kind, channel }) => kind === "bound" && channel === NAME);
  const states = (await agent.api("channels")).map(({ channel, state }) => [channel, state]);
  deepStrictEqual(Object.fromEntries(states), {
    "plant/edge": "learning",
    [NAME]: "learning",
    "plant/edge/fan": "silent",
  });
});
