import { deepStrictEqual, doesNotMatch, match, ok, strictEqual } from "node:assert/strict";
import { existsSync } from "node:fs";
import { Client } from "../../scripts/harness/client.ts";
import { freePort, Mosquitto } from "../../scripts/harness/mosquitto.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { configFor, connectedAgent, send, SHAKING, STEADY } from "../support/agent.ts";
import { makeCertificates } from "../support/certificates.ts";
import { judder, startJudder } from "../support/cli.ts";
import { brokerTest, needing } from "../support/needs.ts";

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
    await client.publish("ha/sensor/tank/config", ['{"stat_t":"tank/level","unit_of_meas":"cm"}'], { retain: true });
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
    match(stderr, /sensors\/fan\/accel +\S.* +JSON batch +x, y, z\n/);
    match(stderr, /Passed over 1 announcement[^]*"tank\/level" sent nothing[^]*longer listen: try --seconds 600/);
    doesNotMatch(stdout + stderr, /hunter2/);
    const config = JSON.parse(stdout);
    deepStrictEqual(config.channels.map(({ topic, fields }) => [topic, fields]), [["sensors/+/accel", [
      "x",
      "y",
      "z",
    ]]]);
    config.http.port = freePort();

    await using _agent = startJudder(["run", "--config", broker.folder.write("config.json", config)], {
      env: { JUDDER_MQTT_PASSWORD: "hunter2" },
    });
    await client.status("online");
    await send(client, "fan", STEADY, SHAKING);
    strictEqual((await client.alarms.find(Boolean)).channel, "sensors/fan/accel");
    ok(existsSync(broker.folder.file("state")));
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
