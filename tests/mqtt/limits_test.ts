import { deepStrictEqual, match, ok, strictEqual } from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { Client } from "../../scripts/harness/client.ts";
import { Mosquitto } from "../../scripts/harness/mosquitto.ts";
import { ScriptedBroker } from "../../scripts/harness/scripted_broker.ts";
import { BrokerLimits } from "../../src/mqtt/broker_limits.ts";
import { SHAKING, STEADY } from "../support/agent.ts";
import { brokerTest } from "../support/needs.ts";
import { connectedAgent, startAgent } from "../support/shipped.ts";

const CHANGE = [...STEADY, ...SHAKING];

for (const protocol of ["5", "3.1.1"]) {
  for (const limits of [["max_qos 0"], ["retain_available false"], ["max_qos 0", "retain_available false"]]) {
    brokerTest(`under MQTT ${protocol} with ${limits.join(" and ")}, alarms and the will arrive`, async () => {
      await using broker = await Mosquitto.start(limits.join("\n"));
      await using client = await Client.connect(broker.url);
      await using agent = await connectedAgent(broker.url, { mqtt: { protocol } });
      await client.status("online");
      await client.publish("sensors/fan/accel", [CHANGE], { qos: 0 });
      await Promise.all([client.alarms.find(Boolean), client.state("fan", Boolean)]);
      const from = client.messages.items.length;
      await agent.process.stop("SIGKILL");
      await client.status("offline", { from });
      deepStrictEqual(agent.lines(/does not let/), []);
      if (limits.at(-1) !== "max_qos 0") return;
      await using later = await Client.connect(broker.url);
      ok((await later.status("offline")).retained);
    });
  }
}

for (
  const [refuses, left] of [
    [({ qos }) => qos > 0, { qos: 0, retain: true }],
    [({ retain }) => retain, { qos: 1, retain: false }],
    [() => true, undefined],
  ]
) {
  Deno.test(`a will that is refused with 0x83 becomes ${JSON.stringify(left) ?? "none"}, and costs nothing else`, async () => {
    using broker = await ScriptedBroker.start();
    broker.react = ({ will }) =>
      will && refuses(will) ? { cmd: "connack", reasonCode: 0x83, sessionPresent: false } : undefined;
    await using agent = await connectedAgent(broker.url);
    const { qos, retain } = await broker.granted.find(({ cmd }) => cmd === "publish");
    const { will } = broker.received.findLast(({ cmd }) => cmd === "connect");
    deepStrictEqual([will && { qos: will.qos, retain: will.retain }, qos, retain], [left, 1, true]);
    if (!left?.retain) await agent.logged(/after a crash the status may still say online/);
  });
}

Deno.test("a Receive Maximum of 2 is kept, and the alarms stay in order", async () => {
  using broker = await ScriptedBroker.start();
  broker.announces = { receiveMaximum: 2 };
  let [waiting, most] = [0, 0];
  broker.react = async ({ cmd, qos }) => {
    if (cmd !== "publish" || qos === 0) return;
    most = Math.max(most, ++waiting);
    await sleep(20);
    waiting--;
  };
  await using _agent = await connectedAgent(broker.url, { homeAssistant: {} });
  const channels = Array.from({ length: 10 }, (_, at) => `m${at}`);
  for (const channel of channels) broker.publish(`sensors/${channel}/accel`, CHANGE);
  for (const kind of ["alarms", "channels"]) await broker.granted.find(({ topic }) => topic === `judder/${kind}/m9`);
  deepStrictEqual([most, broker.granted.items.flatMap(({ topic }) => topic?.split("/alarms/")[1] ?? [])], [
    2,
    channels,
  ]);
});

brokerTest("a message over Mosquitto's message_size_limit is named as that, and costs no connection", async () => {
  await using broker = await Mosquitto.start("message_size_limit 300");
  await using client = await Client.connect(broker.url);
  await using agent = await connectedAgent(broker.url);
  await client.publish("sensors/fan/accel", CHANGE);
  await agent.logged(/refuses an alarm.*too large/);
  await agent.logged(/publish on "judder\/channels\/fan".*too large/);
  deepStrictEqual(agent.lines(/Lost the connection/), []);
});

Deno.test("what a broker announces that it lacks is never asked of it, and is named", async () => {
  using broker = await ScriptedBroker.start();
  broker.announces = {
    wildcardSubscriptionAvailable: false,
    sharedSubscriptionAvailable: false,
    maximumPacketSize: 200,
    sessionExpiryInterval: 60,
    serverKeepAlive: 1,
  };
  const channels = ["a/+", "$share/group/b", "c"].map((topic) => ({ topic }));
  await using agent = await connectedAgent(broker.url, {
    channels,
    mqtt: { keepSessionHours: 1, keepaliveSeconds: 600 },
  });
  broker.publish("c", 1);
  for (
    const line of [
      /"a\/\+".*no wildcards/,
      /no shared subscriptions/,
      /channels\/c.*limit of 200 bytes/,
      /keeps a session for/,
    ]
  ) {
    await agent.logged(line);
  }
  await broker.granted.find(({ cmd }) => cmd === "pingreq");
  deepStrictEqual(broker.received.flatMap(({ subscriptions = [] }) => subscriptions.map(({ topic }) => topic)), [
    "c",
    "judder/status/test",
  ]);
});

Deno.test("a broker's own words, and the server that it refers to, are passed on", async () => {
  using broker = await ScriptedBroker.start();
  const properties = { reasonString: "moved house", serverReference: "other.test" };
  broker.react = () => ({ cmd: "connack", sessionPresent: false, reasonCode: 157, properties });
  await using agent = await startAgent(broker.url);
  match(await agent.logged(/Cannot connect/), /Server moved.*moved house.*other.test.*Set mqtt.url/);
});

Deno.test("under a rate, messages are spread out, and an alarm goes ahead of the states", async () => {
  using broker = await ScriptedBroker.start();
  await using _agent = await connectedAgent(broker.url, { homeAssistant: {}, mqtt: { publishesPerSecond: 20 } });
  const started = performance.now();
  for (let at = 0; at < 12; at++) broker.publish(`sensors/m${at}/accel`, STEADY[at]);
  await broker.granted.find(({ topic }) => topic === "judder/channels/m0");
  broker.publish("sensors/fan/accel", CHANGE);
  const { at } = await broker.granted.find(({ topic }) => topic === "judder/channels/m11");
  const topics = broker.granted.items.flatMap(({ topic }) => topic ?? []);
  ok(topics.includes("judder/alarms/fan"));
  ok(topics.length > 90 && topics.length <= 20 * (at - started) / 1000);
});

Deno.test("AWS IoT Core is known by its host, and its documented limits are kept", () => {
  const limitsAt = (host) => new BrokerLimits({ url: `mqtts://${host}` }, {});
  const [aws, other] = ["a1b2-ats.iot.eu-west-1.amazonaws.com", "broker.test"].map(limitsAt);
  deepStrictEqual([aws.publishesPerSecond, other.publishesPerSecond], [100, Infinity]);
  strictEqual(aws.againstMessage("judder/alarms/3/4/5/6/7/8", "{}"), undefined);
  strictEqual(aws.againstFilter("$share/group/1/2/3/4/5/6/7/8"), undefined);
  for (const topic of ["judder/alarms/3/4/5/6/7/8/9", "é".repeat(129)]) {
    match(aws.againstMessage(topic, "{}"), /7 slashes and 256 bytes/);
    strictEqual(other.againstMessage(topic, "{}"), undefined);
  }
});
