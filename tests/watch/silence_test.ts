import { deepStrictEqual, ok, strictEqual } from "node:assert/strict";
import { Client } from "../../scripts/harness/client.ts";
import { Mosquitto } from "../../scripts/harness/mosquitto.ts";
import { Relay } from "../../scripts/harness/relay.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { SilenceTimer } from "../../src/watch/silence_timer.ts";
import { startEmbeddedBroker } from "../../src/demo/embedded_broker.ts";
import { connectedAgent } from "../support/agent.ts";
import { near, within } from "../support/assertions.ts";
import { brokerTest } from "../support/needs.ts";

const channels = [{ topic: "t", silentAfterSeconds: 2 }];

/** Lets a sensor send `burst` samples every `period` seconds, and counts the periods in which it seemed silent. */
function live(pace, period, burst, periods) {
  let falseSilences = 0;
  for (let sent = burst; sent <= burst * periods; sent += burst) {
    for (let second = 1; second < period; second++) pace.tick(1, 0, sent - burst);
    if (sent > burst && pace.quiet >= pace.wait(sent - burst)) falseSilences++;
    pace.tick(1, burst, sent);
  }
  return falseSilences;
}

Deno.test("the default wait suits both 1 kHz and one reading in five minutes", () => {
  const [fast, slow] = [new SilenceTimer(), new SilenceTimer()];
  deepStrictEqual([live(fast, 1, 1000, 10), live(slow, 300, 1, 200)], [0, 0]);
  deepStrictEqual([fast.wait(10_000), slow.wait(200)], [30, 1200]);
  near(fast.rate, 1000, 1e-9);
  near(slow.rate, 1 / 300, 1e-9);
});

Deno.test("a sensor that sends in bursts soon earns a longer wait, and a day's outage does not", () => {
  strictEqual(live(new SilenceTimer(), 600, 4096, 50), 0);
  const inLongBursts = new SilenceTimer();
  live(inLongBursts, 1, 1000, 4);
  within(live(inLongBursts, 600, 4096, 50), 0, 2);
  const pace = new SilenceTimer();
  live(pace, 1, 1000, 10);
  pace.tick(86_400, 1000, 11_000);
  ok(pace.wait(11_000) <= 240);
  live(pace, 1, 1000, 3600);
  strictEqual(pace.wait(1e6), 30);
});

brokerTest(
  "a sensor that stops gets one silent and one resumed, across a restart, whatever it left retained",
  async () => {
    using folder = new TemporaryFolder();
    await using broker = await Mosquitto.start();
    await using client = await Client.connect(broker.url);
    await using first = await connectedAgent(broker.url, { channels, stateDir: folder.path });
    await client.publish("t", [1], { retain: true });
    await client.state("t", ({ state }) => state === "silent");
    await first.stop();
    await using _second = await connectedAgent(broker.url, { channels, stateDir: folder.path });
    const { state, samples } = await client.state("t", ({ rejected }) => rejected.retained === 1);
    deepStrictEqual([state, samples], ["silent", 1]);
    await client.publish("t", [2]);
    await client.alarms.find(({ event }) => event === "resumed");
    deepStrictEqual(client.alarms.items.slice(0, 2).map(({ event, sample }) => [event, sample]), [["silent", 1], [
      "resumed",
      1,
    ]]);
  },
);

brokerTest("a link that dies unnoticed does not make a sensor silent", async () => {
  await using broker = await Mosquitto.start();
  using relay = await Relay.to(broker.port);
  await using client = await Client.connect(broker.url);
  await using agent = await connectedAgent(relay.url, {
    channels: [{ topic: "t", silentAfterSeconds: 3 }],
    mqtt: { keepaliveSeconds: 4 },
  });
  const sensor = setInterval(() => client.publish("t", [1]).catch(() => {}), 100);
  await client.state("t", Boolean);
  relay.losesUpstream = relay.losesDownstream = true;
  await agent.logged(/Lost the connection/);
  relay.cut();
  await client.state("t", ({ state }) => state === "watching").finally(() => clearInterval(sensor));
  deepStrictEqual(agent.lines(/Alarm raised/), []);
});

brokerTest("a step of the wall clock makes no sensor silent, and no id repeat", async () => {
  await using broker = await Mosquitto.start();
  await using client = await Client.connect(broker.url);
  await using agent = await connectedAgent(broker.url, {
    channels: [{ topic: "t" }, { topic: "brief", silentAfterSeconds: 1 }],
  });
  for (const samples of [100, 200]) {
    await client.publish("t", Array(100).fill(1));
    await client.state("t", (state) => state.samples === samples);
  }
  const realNow = Date.now;
  Date.now = () => 4e12;
  try {
    await client.publish("brief", [1]);
    await client.alarms.find(({ event }) => event === "silent");
    await client.publish("brief", [1]);
    await client.alarms.find(({ event }) => event === "resumed");
  } finally {
    Date.now = realNow;
  }
  deepStrictEqual(agent.lines(/Alarm raised on "t"|Lost/), []);
  ok(client.alarms.items[0].id !== client.alarms.items[1].id);
});

Deno.test("a sensor whose filter is refused is not silent", async () => {
  using folder = new TemporaryFolder();
  let refusals = -Infinity;
  await using broker = await startEmbeddedBroker({
    authorizeSubscribe: (_, wanted, done) =>
      done(null, wanted.topic === "t" && refusals++ >= 0 && refusals < 3 ? null : wanted),
  });
  await using client = await Client.connect(broker.url);
  const settings = { channels: [{ topic: "t", silentAfterSeconds: 4 }], stateDir: folder.path };
  await using first = await connectedAgent(broker.url, settings);
  await client.publish("t", [1]);
  await client.state("t", Boolean);
  await first.stop();
  refusals = 0;
  await using second = await connectedAgent(broker.url, settings);
  await second.logged(/now grants/);
  deepStrictEqual(second.lines(/Alarm raised/), []);
});
