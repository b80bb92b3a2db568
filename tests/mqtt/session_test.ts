import { deepStrictEqual, match, strictEqual } from "node:assert/strict";
import { cpSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Client } from "../../scripts/harness/client.ts";
import { Mosquitto } from "../../scripts/harness/mosquitto.ts";
import { Relay } from "../../scripts/harness/relay.ts";
import { ScriptedBroker } from "../../scripts/harness/scripted_broker.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { inProject } from "../../scripts/runtime.ts";
import { brokerTest } from "../support/needs.ts";
import { connectedAgent } from "../support/shipped.ts";

const METER = { name: "meter", topic: "meter", fields: ["v"], dedupe: "seq" };
const reading = (seq) => ({ seq, v: 5 });

for (const protocol of ["5", "3.1.1"]) {
  brokerTest(`under MQTT ${protocol}, restarts in a stream of readings lose none and count none twice`, async () => {
    using folder = new TemporaryFolder();
    await using broker = await Mosquitto.start();
    await using client = await Client.connect(broker.url);
    const settings = { mqtt: { protocol, keepSessionHours: 1 }, channels: [METER], stateDir: folder.path };
    let agent = await connectedAgent(broker.url, settings);
    let [sent, isSending] = [0, true];
    const sensor = (async () => {
      for (; isSending; await sleep(1)) await client.publish("meter", [reading(sent++)]);
    })();
    for (let restart = 0; restart < 4; restart++) {
      await agent[Symbol.asyncDispose]();
      agent = await connectedAgent(broker.url, settings);
    }
    isSending = false;
    await sensor;
    await agent[Symbol.asyncDispose]();
    for (const payload of [reading(sent - 1), reading(sent++), "the end"]) await client.publish("meter", [payload]);
    await using _last = await connectedAgent(broker.url, settings);
    const { samples } = await client.state(
      "meter",
      ({ rejected }) => Object.keys(rejected).some((reason) => reason !== "repeat"),
    );
    strictEqual(samples, sent);
  });

  brokerTest(`under MQTT ${protocol}, batches whose acknowledgements were lost count once`, async () => {
    using folder = new TemporaryFolder();
    await using broker = await Mosquitto.start();
    using relay = await Relay.to(broker.port);
    await using client = await Client.connect(broker.url);
    const settings = {
      mqtt: { protocol, keepSessionHours: 1 },
      channels: [METER],
      stateDir: folder.path,
      http: { port: 0 },
    };
    const batch = (at) => Array.from({ length: 100 }, (_, place) => reading(100 * at + place));
    await using first = await connectedAgent(relay.url, settings);
    relay.losesUpstream = true;
    for (let at = 0; at < 15; at++) await client.publish("meter", [batch(at)]);
    while ((await first.api("channels"))[0]?.samples !== 1500) await sleep(20);
    await first.stop();
    await using _second = await connectedAgent(broker.url, settings);
    await client.publish("meter", [reading(1500)]);
    const { samples, rejected } = await client.state("meter", ({ samples }) => samples > 1500);
    deepStrictEqual([samples, rejected], [1501, { repeat: 1500 }]);
  });
}

Deno.test("there is no session unless one is asked for", async () => {
  using broker = await ScriptedBroker.start();
  await using _agent = await connectedAgent(broker.url, { channels: [METER] });
  const [{ clean }, { subscriptions: [{ qos }] }] = broker.received;
  deepStrictEqual([clean, qos], [true, 0]);
});

// Never make this sample again: it stands for what users have on their cards.
Deno.test("a stored session opens whole, and the filters that the config has lost are left", async () => {
  using folder = new TemporaryFolder();
  cpSync(inProject("tests/storage/samples/version_1_with_session"), folder.path, { recursive: true });
  using broker = await ScriptedBroker.start();
  const settings = { mqtt: { keepSessionHours: 1 }, channels: [METER], stateDir: folder.path, http: { port: 0 } };
  await using agent = await connectedAgent(broker.url, settings);
  deepStrictEqual(broker.received.flatMap(({ unsubscriptions }) => unsubscriptions ?? []), ["former/#"]);
  for (const seq of [2, 3]) broker.publish("meter", reading(seq));
  const { payload } = await broker.granted.find(({ topic, payload }) =>
    topic?.endsWith("/meter") && JSON.parse(payload).samples > 3
  );
  deepStrictEqual([JSON.parse(payload).samples, JSON.parse(payload).rejected], [4, { repeat: 1 }]);
  // A counter that began at the stored count would seem to leap.
  match((await agent.get("metrics")).text, /^judder_channel_samples_total\{channel="meter"\} 1$/m);
});
