import { deepStrictEqual, match, notStrictEqual, ok, strictEqual } from "node:assert/strict";
import { Client } from "../../scripts/harness/client.ts";
import { Mosquitto } from "../../scripts/harness/mosquitto.ts";
import { Relay } from "../../scripts/harness/relay.ts";
import { startEmbeddedBroker } from "../../src/demo/embedded_broker.ts";
import { ACCELEROMETERS, connectedAgent, send, SHAKING, startAgent, STEADY } from "../support/agent.ts";
import { brokerTest } from "../support/needs.ts";

brokerTest("it starts while the broker is down, and hears again after each restart", async () => {
  await using broker = new Mosquitto();
  await using agent = await startAgent(broker.url);
  await agent.logged(/Cannot connect.*is the broker running/);
  for (const [signal, samples] of [[STEADY, 1000], [SHAKING, 2000]]) {
    await broker.start();
    await using client = await Client.connect(broker.url);
    await client.status("online");
    await send(client, "fan", signal);
    strictEqual((await client.state("fan", (state) => state.samples === samples)).alarms, samples / 1000 - 1);
    await broker.kill();
  }
});

Deno.test("a refused filter is reported and tried again, and costs no other", async () => {
  let refusing = true;
  await using broker = await startEmbeddedBroker({
    authorizeSubscribe: (_, subscription, done) =>
      done(null, refusing && subscription.topic === "locked/#" ? null : subscription),
  });
  await using client = await Client.connect(broker.url);
  const channels = [{ topic: "locked/#" }, { topic: "locked/open" }, { topic: "free" }];
  await using agent = await connectedAgent(broker.url, { channels, http: { port: 0 } });
  await agent.logged(/^error The broker refuses the filter "locked\/#"/);
  const health = await agent.get("healthz");
  deepStrictEqual([health.status, health.text], [503, 'The broker refuses the filter "locked/#"\n']);
  for (const topic of ["free", "locked/open"]) {
    await client.publish(topic, [1]);
    await client.state(topic, (state) => state.samples === 1);
  }
  refusing = false;
  await agent.logged(/now grants the filter "locked\/#"/);
  strictEqual((await agent.get("healthz")).status, 200);
});

brokerTest("a filter that is granted but never delivers is reported", async () => {
  await using broker = new Mosquitto();
  await broker.start(
    `acl_file ${broker.folder.write("acl", "topic readwrite judder/#\ntopic readwrite open\ntopic write hidden\n")}`,
  );
  await using client = await Client.connect(broker.url);
  await using agent = await connectedAgent(broker.url, { channels: [{ topic: "open" }, { topic: "hidden" }] });
  for (const topic of ["open", "hidden"]) await client.publish(topic, [1]);
  await agent.logged(/Nothing has arrived on "hidden"/, { seconds: 120 });
  strictEqual(agent.lines(/Nothing has arrived/).length, 1);
});

for (const protocol of ["5", "3.1.1"]) {
  brokerTest(
    `under MQTT ${protocol}, oversized messages cost neither the connection nor the next message`,
    async () => {
      await using broker = await Mosquitto.start();
      await using client = await Client.connect(broker.url);
      await using agent = await connectedAgent(broker.url, { mqtt: { protocol }, channels: [{ topic: "t" }] });
      await client.publish("t", [1, new Uint8Array(2 ** 20 + 1), new Uint8Array(18 * 2 ** 20), 2]);
      const { rejected } = await client.state("t", (state) => state.samples === 2);
      deepStrictEqual([rejected, agent.lines(/Lost/)], [{ too_large: protocol === "5" ? 1 : 2 }, []]);
    },
  );

  brokerTest(
    `under MQTT ${protocol}, overlapping filters deliver each message once, and its own output is not read`,
    async () => {
      await using broker = await Mosquitto.start();
      await using client = await Client.connect(broker.url);
      const channels = [{ name: "first", topic: "a/+" }, { name: "second", topic: "+/b" }, {
        name: "all-{1}",
        topic: "#",
      }];
      await using agent = await connectedAgent(broker.url, {
        mqtt: { protocol },
        channels,
        homeAssistant: {},
        http: { port: 0 },
      });
      await client.publish("a/b", [5, 5, 5]);
      await client.state("all-a/b", (state) => state.samples > 0);
      await client.publish("end", [1]);
      await client.state("all-end", Boolean);
      const { text } = await agent.get("metrics");
      deepStrictEqual(text.match(/(?<=samples_total\{channel=).*/g), [
        '"first"} 3',
        '"second"} 3',
        '"all-a/b"} 3',
        '"all-end"} 1',
      ]);
      match(text, /^judder_messages_total 4$/m);
    },
  );
}

brokerTest(
  "agents with one config get different client ids, and a shared id is named as the cause of evictions",
  async () => {
    await using broker = await Mosquitto.start();
    await using _first = await connectedAgent(broker.url);
    await using _clone = await connectedAgent(broker.url);
    const first = await broker.process.logged(/as judder/);
    const second = await broker.process.stderr.find((line) => /as judder/.test(line) && line !== first);
    notStrictEqual(/as (\w+)/.exec(first)[1], /as (\w+)/.exec(second)[1]);
    await using rival = await startAgent(broker.url, { mqtt: { clientId: "same" } });
    await using _other = await startAgent(broker.url, { mqtt: { clientId: "same" } });
    await rival.logged(/Is another client using the client id "same"/);
  },
);

brokerTest(
  "a client that only receives keeps its link over several keepalive periods, and notices a dead one",
  async () => {
    await using broker = await Mosquitto.start("log_type all");
    using relay = await Relay.to(broker.port);
    await using client = await Client.connect(broker.url, []);
    await using agent = await connectedAgent(relay.url, { mqtt: { keepaliveSeconds: 2 } });
    const sensor = setInterval(() => client.publish("sensors/fan/accel", [[0, 0, 0]]).catch(() => {}), 100);
    for (let pings = 0; pings < 4; pings++) {
      await broker.process.stderr.next((line) => line.includes("PINGREQ from judder"));
    }
    clearInterval(sensor);
    strictEqual(relay.connections, 1);
    relay.losesUpstream = relay.losesDownstream = true;
    await agent.logged(/Lost the connection.*Keepalive timeout/);
    relay.cut();
    await agent.log.next((line) => line.includes("Connected"));
  },
);

brokerTest("the will says offline, and a late one is put right", async () => {
  await using broker = await Mosquitto.start();
  using relay = await Relay.to(broker.port);
  await using client = await Client.connect(broker.url);
  await using _agent = await connectedAgent(relay.url);
  await client.status("online");
  for (const cause of [() => relay.cut(), () => client.publish("judder/status/test", ["offline"], { retain: true })]) {
    const from = client.messages.items.length;
    await cause();
    const offline = await client.status("offline", { from });
    await client.status("online", { from: client.messages.items.lastIndexOf(offline) });
  }
});

brokerTest("a shared subscription is matched, with a warning", async () => {
  await using broker = await Mosquitto.start();
  await using client = await Client.connect(broker.url);
  await using agent = await connectedAgent(broker.url, {
    channels: [{ ...ACCELEROMETERS, topic: "$share/agents/sensors/+/accel" }],
  });
  await send(client, "fan", STEADY, SHAKING);
  strictEqual((await client.alarms.find(Boolean)).channel, "fan");
  ok(agent.lines(/^warn .*must dispatch by topic/).length === 1);
});

brokerTest("an outage is not taken for a broker that lacks MQTT 5", async () => {
  await using broker = await Mosquitto.start();
  using relay = await Relay.to(broker.port);
  relay.losesDownstream = true;
  await using agent = await startAgent(relay.url);
  await broker.process.logged(/as judder/);
  await agent.logged(/Cannot connect.*timeout/);
  relay.losesDownstream = false;
  match(await agent.logged(/Connected/), /MQTT 5$/);
  deepStrictEqual(broker.process.stderr.items.filter((line) => /as judder.*\(p2/.test(line)), []);
});
