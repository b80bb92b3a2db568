import { deepStrictEqual, match, ok, strictEqual } from "node:assert/strict";
import { existsSync } from "node:fs";
import { Client } from "../../scripts/harness/client.ts";
import { SteppedClock } from "../../scripts/harness/stepped_clock.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { startEmbeddedBroker } from "../../src/demo/embedded_broker.ts";
import { configFor, CYCLING, FAULTY, LEARNS_QUICKLY, send, STEADY } from "../support/agent.ts";
import { connectedAgent, withIncident } from "../support/shipped.ts";
import * as inProcess from "../support/agent.ts";
import { near } from "../support/assertions.ts";
import { startJudder } from "../support/cli.ts";

// The two tests that step the clock need the agent in this process.
const http = { port: 0 };

Deno.test("each minute has its fields' mean, RMS and peak, and the mode", async () => {
  using clock = new SteppedClock();
  // Just into a minute, so that none ends by itself.
  clock.step(60_100 - Date.now() % 60_000);
  await using broker = await startEmbeddedBroker();
  await using client = await Client.connect(broker.url);
  await using agent = await inProcess.connectedAgent(broker.url, { ...LEARNS_QUICKLY, http });
  let sent = 0;
  for (const amplitude of [1, 2]) {
    const tone = Array.from({ length: 3000 }, (_, at) => [5 + amplitude * Math.sin(at * Math.PI / 10), 0, 0]);
    await send(client, "fan", tone);
    sent += tone.length;
    await client.state("fan", ({ samples }) => samples === sent);
    clock.step(60_100 - Date.now() % 60_000);
  }
  const { fields: [x], modes } = await agent.api("trend?channel=fan&seconds=3600");
  [[x.mean, 5, 5], [x.rms, Math.SQRT1_2, Math.SQRT2], [x.peak, 1, 2]].forEach(([found, ...wanted]) =>
    wanted.forEach((value, at) => near(found[at], value, 1e-4))
  );
  strictEqual(modes[0], "running");
});

Deno.test("the history outlives a restart with other settings and another name", async () => {
  using folder = new TemporaryFolder();
  await using plant = await withIncident({ stateDir: folder.path });
  await plant.agent.post({ action: "acknowledge", channel: "fan" });
  await plant.agent.stop();
  const channels = [{ ...LEARNS_QUICKLY.channels[0], name: "hall/{1}", detector: { alpha: 0.001 } }];
  await using agent = await connectedAgent(plant.broker.url, {
    ...LEARNS_QUICKLY,
    channels,
    stateDir: folder.path,
    http,
  });
  const [{ incident, channel, status }] = await agent.api("incidents");
  deepStrictEqual([incident, channel, status], [plant.incident, "hall/fan", "acknowledged"]);
  ok((await agent.api("trend?channel=hall/fan")).fields[0].rms.some((rms) => rms > 0));
  ok((await agent.api(`evidence?incident=${incident}`)).usual);
  match((await agent.get("")).text, /1 acknowledged incident/);
});

Deno.test("an incident that was heard of has its clips after kill -9", async () => {
  using folder = new TemporaryFolder();
  await using broker = await startEmbeddedBroker();
  await using client = await Client.connect(broker.url);
  const settings = { ...LEARNS_QUICKLY, stateDir: folder.file("state"), http };
  await using first = startJudder(["run", "--config", folder.write("config.json", configFor(broker.url, settings))]);
  await client.status("online");
  await send(client, "fan", CYCLING, FAULTY);
  const { incident } = await client.incidents.find(Boolean);
  await fetch(`${/http:\S+/.exec(await first.logged(/The page is at/))[0]}api/incidents`).then((answer) =>
    answer.json()
  );
  await first.stop("SIGKILL");

  await using agent = await connectedAgent(broker.url, settings);
  deepStrictEqual((await agent.api("incidents")).map((past) => [past.incident, past.status]), [[incident, "open"]]);
  ok((await agent.api(`evidence?incident=${incident}`)).usual);
  match((await agent.get("log?channel=fan")).text, /Vibration rose/);
});

for (
  const [name, damage] of [
    ["is not a database", (bytes) => bytes.fill(7)],
    ["has lost its later pages", (bytes) => bytes.fill(255, 8192)],
    ["is cut short", (bytes) => bytes.subarray(0, 10_000)],
  ]
) {
  Deno.test(`a history that ${name} is set aside and reported, and its open incident stays`, async () => {
    using folder = new TemporaryFolder();
    await using plant = await withIncident({ stateDir: folder.path });
    await plant.agent.stop();
    folder.write("history.db", damage(Deno.readFileSync(folder.file("history.db"))));
    await using agent = await connectedAgent(plant.broker.url, { ...LEARNS_QUICKLY, stateDir: folder.path, http });
    await agent.logged(/^error .*history.db was damaged/);
    const alarm = plant.client.alarms.next(Boolean);
    await send(plant.client, "fan", STEADY, STEADY);
    await alarm;
    deepStrictEqual((await agent.api("incidents")).map(({ incident }) => incident), [plant.incident]);
    match((await agent.get("")).text, /history.db was damaged/);
    strictEqual((await agent.get("api/trend?channel=fan")).status, 200);
    ok(existsSync(folder.file("history.db.bad")));
  });
}

Deno.test("a history that cannot be opened stops nothing, and takes what waited once it can", async () => {
  using clock = new SteppedClock();
  using folder = new TemporaryFolder();
  Deno.mkdirSync(folder.file("history.db"));
  await using plant = await inProcess.withIncident({ stateDir: folder.path });
  const { agent, incident } = plant;
  match((await agent.get("channel?name=fan")).text, /Cannot keep the history/);
  match((await agent.get("metrics")).text, /^judder_history_failing 1$/m);
  strictEqual((await agent.get("api/trend?channel=fan")).status, 503);
  strictEqual((await agent.post({ action: "acknowledge", channel: "fan" })).status, 200);
  strictEqual((await agent.api("incidents"))[0].status, "acknowledged");
  Deno.removeSync(folder.file("history.db"));
  clock.step(31_000);
  await agent.logged(/being kept again/);
  ok((await agent.api(`evidence?incident=${incident}`)).usual);
});
