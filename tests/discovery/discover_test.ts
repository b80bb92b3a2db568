import { deepStrictEqual, doesNotMatch, match, strictEqual } from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { parseConfig } from "../../mod.ts";
import { Client } from "../../scripts/harness/client.ts";
import { freePort, Mosquitto } from "../../scripts/harness/mosquitto.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { proposeChannels } from "../../src/discovery/propose.ts";
import { recognise } from "../../src/discovery/recognise.ts";
import { RECIPES } from "../docs/recipes.ts";
import { routerFor } from "../routing/harness.ts";
import { configFor, connectedAgent, send, SHAKING, STEADY } from "../support/agent.ts";
import { makeCertificates } from "../support/certificates.ts";
import { judder, startJudder } from "../support/cli.ts";
import { brokerTest, needing } from "../support/needs.ts";

function proposalFor(messages) {
  const heard = [...Map.groupBy(messages, ({ topic }) => topic)];
  return proposeChannels(
    heard.map(([topic, all]) =>
      recognise({ topic, rate: 1, payloads: all.map(({ payload }) => Buffer.from(payload)) })
    ),
  );
}

const proposalOf = (payloads) => proposalFor(Object.entries(payloads).map(([topic, payload]) => ({ topic, payload })));

for (const { title, messages, rows } of RECIPES.filter(({ entry }) => !entry.binary)) {
  Deno.test(`for ${title}, the proposed config gives the recipe's samples`, () => {
    const { send, taken } = routerFor(proposalFor(messages));
    for (const { topic, payload } of messages) send(topic, payload);
    deepStrictEqual([...taken.values()], [rows]);
  });
}

Deno.test("like topics fold into a wildcard, unless it would take in another kind", () => {
  const [axes, other] = ['{"x":1,"y":2,"z":3,"rssi":-60}', '{"power":5}'];
  const topicsOf = (payloads) => proposalOf(payloads).map(({ topic, topics }) => topic ?? topics.y);
  deepStrictEqual(
    topicsOf({ "s/a/1/acc": axes, "s/a/2/acc": axes, "s/b/1/acc": axes, "s/b/2/acc": axes, "s/a/1/log": "boot" }),
    ["s/+/+/acc"],
  );
  deepStrictEqual(topicsOf({ "z/a": axes, "z/b": axes, "z/plug": other }), ["z/a", "z/b", "z/plug"]);
  deepStrictEqual(topicsOf({ a: "1", b: "2" }), ["a", "b"]);
  deepStrictEqual(
    topicsOf(
      Object.fromEntries(["fan", "pump"].flatMap((name) => [..."xyz"].map((axis) => [`${name}/acc_${axis}`, "1"]))),
    ),
    ["+/acc_y"],
  );
});

Deno.test("whatever is published, a proposal is a config that run accepts", () => {
  const payload = fc.oneof(
    fc.json({ maxDepth: 3 }),
    fc.string(),
    fc.uint8Array(),
    fc.dictionary(fc.string(), fc.oneof(fc.nat(), fc.array(fc.nat()))).map((value) => JSON.stringify(value)),
  );
  const topic = fc.array(fc.constantFrom("a", "b", "", "x", "{1}", "$s", "wash room"), { minLength: 1, maxLength: 3 })
    .map((levels) => levels.join("/"));
  let proposals = 0;
  fc.assert(
    fc.property(fc.array(fc.record({ topic, payload })), (messages) => {
      const channels = proposalFor(messages);
      if (channels.length > 0) {
        proposals += parseConfig({ mqtt: { url: "mqtt://localhost" }, channels }).channels.length;
      }
    }),
    { seed: 1, numRuns: Number(Deno.env.get("FUZZ_RUNS") ?? 500) },
  );
  strictEqual(proposals > 100, true);
});

needing("mosquitto", "openssl")(
  "it logs in over TLS, shows what it heard, and prints a config that raises an alarm",
  async () => {
    using certificates = makeCertificates();
    await using broker = new Mosquitto();
    const [port, passwords] = [freePort(), broker.folder.file("passwords")];
    new Deno.Command("mosquitto_passwd", { args: ["-c", "-b", passwords, "me", "hunter2"] }).outputSync();
    await broker.start(
      `password_file ${passwords}\nlistener ${port} 127.0.0.1\ncertfile ${certificates.file("broker.crt")}\nkeyfile ${
        certificates.file("broker.key")
      }`,
    );
    await using client = await Client.connect(broker.url);
    await client.publish("spBv1.0/plant/NDATA/edge", [Uint8Array.of(8)], { retain: true });
    const sensors = setInterval(
      () => ["fan", "pump"].forEach((name) => send(client, name, STEADY.slice(0, 5)).catch(() => {})),
      50,
    );
    const url = `mqtts://me:hunter2@localhost:${port}`;
    const { code, stdout, stderr } = await judder(["discover", "--url", url, "--seconds", "2", "--ca-file", "ca.crt"], {
      cwd: certificates.path,
    });
    clearInterval(sensors);
    strictEqual(code, 0, stderr);
    match(stderr, /sensors\/fan\/accel +\S.* +JSON batch +x, y, z\n[^]*retained +Sparkplug B/);
    doesNotMatch(stdout + stderr, /hunter2/);
    deepStrictEqual(JSON.parse(stdout).channels, [{ topic: "sensors/+/accel", fields: ["x", "y", "z"] }]);

    await using _agent = startJudder(["run", "--config", broker.folder.write("config.json", stdout)], {
      env: { JUDDER_MQTT_PASSWORD: "hunter2" },
    });
    await client.status("online");
    await send(client, "fan", STEADY, SHAKING);
    strictEqual((await client.alarms.find(Boolean)).channel, "sensors/fan/accel");
  },
);

brokerTest("it leaves a running agent connected, and says when it heard nothing or cannot connect", async () => {
  using folder = new TemporaryFolder();
  await using broker = await Mosquitto.start();
  const mqtt = { clientId: "gateway" };
  await using agent = await connectedAgent(broker.url, { mqtt });
  const quiet = await judder([
    "discover",
    "--config",
    folder.write("config.json", configFor(broker.url, { mqtt })),
    "--seconds",
    "0.3",
  ]);
  deepStrictEqual([quiet.code, quiet.stdout, /Nothing was published/.test(quiet.stderr), agent.lines(/Lost/)], [
    1,
    "",
    true,
    [],
  ]);
  await broker.kill();
  const refused = await judder(["discover", "--url", broker.url]);
  deepStrictEqual([refused.code, /is the broker running/.test(refused.stderr)], [1, true]);
});

Deno.test("clocks, counters and other sensors are left out, and devices on one topic are told apart", () => {
  const settingsFor = (payloadAt, topic = "t") =>
    proposalFor(STEADY.slice(0, 8).map((row, at) => ({ topic, payload: payloadAt(row, at) }))).map((
      { topic: _, ...settings },
    ) => settings);
  const json = (make) => (row, at) => JSON.stringify(make(row, at));
  for (
    const [payloadAt, settings] of [
      [(row, at) => `${5000 + 10 * at},${row}`, { fields: { x: "[1]", y: "[2]", z: "[3]" } }],
      [([x, y]) => `1772612120,${x},${y}`, { fields: ["[1]", "[2]"] }],
      [json(([v], at) => ({ msg: at, v })), { fields: ["v"] }],
      [json((acc) => ({ acc, gyro: acc, quat: [...acc, 1] })), { fields: ["acc[0]", "acc[1]", "acc[2]"] }],
      [json(([x, y, z]) => ({ AcX: x, AcY: y, AcZ: z, GyX: x })), { fields: ["AcX", "AcY", "AcZ"] }],
      [json(([sensor, temp]) => ({ sensor, temp })), { fields: ["sensor", "temp"] }],
      [json(([v], at) => ({ id: `m${at % 2}`, v })), { device: "id", fields: ["v"] }],
      [json(([x, y]) => [{ name: "x", value: x }, { name: "y", value: y }]), { device: "name", fields: ["value"] }],
    ]
  ) deepStrictEqual(settingsFor(payloadAt), [settings]);
  deepStrictEqual(settingsFor(() => "12.5", "pump/sensor/uptime/state"), []);
});
