import { deepStrictEqual, match, ok, strictEqual } from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { Client } from "../../scripts/harness/client.ts";
import { Mosquitto } from "../../scripts/harness/mosquitto.ts";
import { RABBITMQ, RabbitMq } from "../../scripts/harness/rabbitmq.ts";
import { ScriptedBroker } from "../../scripts/harness/scripted_broker.ts";
import { SteppedClock } from "../../scripts/harness/stepped_clock.ts";
import { Objections } from "../../src/mqtt/objections.ts";
import { ACCELEROMETERS, send, SHAKING, STEADY } from "../support/agent.ts";
import { brokerTest, needing } from "../support/needs.ts";
import { connectedAgent } from "../support/shipped.ts";

const ALL_ON = { homeAssistant: {}, mqtt: { commands: true }, http: { port: 0 } };
const topicOf = (packet) => packet.topic ?? packet.subscriptions?.[0].topic ?? "";

needing(RABBITMQ)("on RabbitMQ, a least-privilege account loses only what it may not do", async ({ step }) => {
  await using broker = await RabbitMq.start([
    { name: "plant", read: ".*", write: ".*" },
    { name: "least", read: "^sensors\\.", write: "^judder\\." },
  ]);
  const url = broker.urlFor("least");

  await step("its own status", async () => {
    await using client = await Client.connect(broker.urlFor("plant"));
    await using agent = await connectedAgent(url, { http: { port: 0 } });
    await send(client, "fan", STEADY, SHAKING);
    strictEqual((await client.state("fan", ({ samples }) => samples === 2000)).alarms, 1);
    await client.alarms.find(Boolean);
    match((await agent.get("")).text, /does not let judder read .{1,6}judder\/status\/test/);
    deepStrictEqual(
      [/does not let judder read "judder\/status/, /Lost the/, /client id/].map((line) => agent.lines(line).length),
      [1, 1, 0],
    );
  });

  await step("Home Assistant, commands and one filter", async () => {
    await using client = await Client.connect(broker.urlFor("plant"));
    const channels = [{ topic: "secret/#" }, ACCELEROMETERS];
    await using agent = await connectedAgent(url, { ...ALL_ON, channels });
    await send(client, "pump", STEADY);
    await client.state("pump", Boolean);
    await agent.logged(/does not let judder publish on "homeassistant\//);
    await send(client, "motor", STEADY, SHAKING);
    await client.alarms.find(({ channel }) => channel === "motor");
    const { text } = await agent.get("");
    for (const topic of ["secret/#", "homeassistant/status", "judder/commands", "homeassistant/event"]) {
      ok(text.includes(topic), topic);
    }
    deepStrictEqual(agent.lines(/client id/), []);
  });
});

for (
  const [manner, announces] of [["hangs up", {}], ["hangs up and has no QoS 1", { maximumQoS: 0 }], ["says why", {}]]
) {
  for (const refused of ["judder/status/", "judder/channels/", "homeassistant/", "judder/commands/answers"]) {
    Deno.test(`a broker that ${manner} over ${refused} is left in peace, and alarms go on`, async () => {
      using broker = await ScriptedBroker.start();
      broker.announces = announces;
      const refusal = manner === "says why" ? { cmd: "disconnect", reasonCode: 135 } : "hang up";
      broker.react = (packet) => packet.cmd === "publish" && packet.topic.startsWith(refused) ? refusal : undefined;
      await using agent = await connectedAgent(broker.url, ALL_ON);
      const sensors = setInterval(() => {
        for (let at = 0; at < 20; at++) broker.publish(`sensors/m${at}/accel`, STEADY[at]);
        broker.publish("judder/commands", {});
      }, 50);
      using cleanUp = new DisposableStack();
      cleanUp.defer(() => clearInterval(sensors));
      await agent.logged(new RegExp(`does not let judder publish on "${refused}`));
      const fan = setInterval(() => broker.publish("sensors/fan/accel", [...STEADY, ...SHAKING]), 500);
      cleanUp.defer(() => clearInterval(fan));
      await broker.granted.find(({ topic }) => topic === "judder/alarms/fan");
      ok((await agent.get("")).text.includes(refused));
      strictEqual((await agent.get("healthz")).status, 200);
      ok(agent.lines(/Lost the connection/).length <= 3, agent.log.items.join("\n"));
      strictEqual(agent.lines(/does not let judder/).length, 1);
    });
  }
}

for (const manner of ["hangs up", "refuses and then hangs up"]) {
  Deno.test(`a filter over which the broker ${manner} costs no other, and a reload tries it again`, async () => {
    using broker = await ScriptedBroker.start();
    const refusal = ({ messageId }) => manner === "hangs up" ? "hang up" : { cmd: "suback", messageId, granted: [135] };
    broker.react = (packet) => topicOf(packet) === "b" ? refusal(packet) : undefined;
    const settings = { channels: ["a", "b", "c"].map((topic) => ({ topic })), http: { port: 0 } };
    await using agent = await connectedAgent(broker.url, settings);
    strictEqual((await agent.get("healthz")).text, 'The broker refuses the filter "b"\n');
    broker.publish("c", 1);
    await broker.granted.find(({ topic }) => topic === "judder/channels/c");
    broker.react = () => undefined;
    await agent.reload(settings);
    strictEqual((await agent.get("healthz")).status, 200);
  });
}

brokerTest("a topic that Mosquitto refuses is named, until it is allowed", async () => {
  await using broker = new Mosquitto();
  await broker.start(`acl_file ${broker.folder.write("acl", "topic readwrite sensors/#\ntopic readwrite judder/#\n")}`);
  await using client = await Client.connect(broker.url, ["#"]);
  await using agent = await connectedAgent(broker.url, ALL_ON);
  await send(client, "fan", STEADY);
  await agent.logged(/does not let judder publish on "homeassistant\/.*Not authorized/);
  match((await agent.get("metrics")).text, /^judder_broker_objections 1$/m);
  broker.folder.write("acl", "topic readwrite #\n");
  broker.process.signal("SIGHUP");
  await broker.process.logged(/Reloading config/);
  await agent.reload(ALL_ON);
  await client.messages.find(({ topic }) => topic.startsWith("homeassistant/"));
  // The broker's answer may reach the agent after the message has reached the client.
  const isCleared = async () => /^judder_broker_objections 0$/m.test((await agent.get("metrics")).text);
  for (let tries = 0; !await isCleared(); tries++) {
    strictEqual(tries < 600, true, "the objection must be cleared");
    await sleep(50);
  }
});

Deno.test("an outage in the middle of a request is not taken for an objection", () => {
  const objections = new Objections(() => {});
  const echo = { purpose: "echo", topic: "judder/status/test" };
  for (let outage = 0; outage < 10; outage++) {
    objections.hungUp({ unanswered: [echo], beganOutage: true });
    strictEqual(objections.barOn(echo), undefined);
    objections.accepted(echo);
  }
});

Deno.test("among many refused alarm topics, an allowed one gets its turn, at a hang-up a minute", () => {
  using clock = new SteppedClock();
  const objections = new Objections(() => {});
  const requests = Array.from({ length: 31 }, (_, at) => ({ purpose: "alarm", topic: `judder/alarms/m${at}` }));
  let [hangUps, minutes] = [0, 0];
  for (let next; (next = requests.find((request) => !objections.barOn(request))) !== requests.at(-1);) {
    if (next) objections.hungUp({ unanswered: [next] }), hangUps++;
    else clock.step(60_000), minutes++;
    ok(minutes < 300);
  }
  ok(hangUps <= minutes + 5, `${hangUps} hang-ups in ${minutes} minutes`);
});
