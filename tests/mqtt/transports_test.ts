import { deepStrictEqual, doesNotMatch, match, strictEqual } from "node:assert/strict";
import { Client } from "../../scripts/harness/client.ts";
import { freePort, Mosquitto } from "../../scripts/harness/mosquitto.ts";
import { startEmbeddedBroker } from "../../src/demo/embedded_broker.ts";
import { send, SHAKING, STEADY } from "../support/agent.ts";
import { connectedAgent, startAgent } from "../support/shipped.ts";
import { makeCertificates } from "../support/certificates.ts";
import { brokerTest, needing } from "../support/needs.ts";

const tlsTest = needing("mosquitto", "openssl");

async function raisesAnAlarm(plainUrl, url, mqtt) {
  await using client = await Client.connect(plainUrl);
  await using agent = await connectedAgent(url, { mqtt });
  await send(client, "fan", STEADY, SHAKING);
  strictEqual((await client.alarms.find(Boolean)).channel, "fan");
  return agent.lines(/Connected/)[0];
}

async function refusal(url, mqtt) {
  await using agent = await startAgent(url, { mqtt });
  const line = await agent.logged(/Cannot connect|Connected/);
  match(line, /Cannot connect/);
  return line;
}

/** A second listener on the broker, beside the plain one that the test's own client uses. */
function listener(port, certificates, name, more = "") {
  const [ca, crt, key] = ["ca.crt", `${name}.crt`, `${name}.key`].map((file) => certificates.file(file));
  return `listener ${port} 127.0.0.1\ncafile ${ca}\ncertfile ${crt}\nkeyfile ${key}\n${more}`;
}

brokerTest("it speaks MQTT 5 where it can, and 3.1.1 when told", async () => {
  await using broker = await Mosquitto.start();
  match(await raisesAnAlarm(broker.url, broker.url), /with MQTT 5$/);
  match(await raisesAnAlarm(broker.url, broker.url, { protocol: "3.1.1" }), /with MQTT 3.1.1$/);
});

Deno.test("it finds out that a broker speaks only 3.1.1", async () => {
  await using broker = await startEmbeddedBroker();
  match(await raisesAnAlarm(broker.url, broker.url), /with MQTT 3.1.1$/);
  match(await refusal(broker.url, { protocol: "5" }), /Cannot connect/);
});

brokerTest("it works with a broker that allows neither QoS 1 nor retained messages", async () => {
  await using broker = await Mosquitto.start("max_qos 0\nretain_available false");
  await using _agent = await connectedAgent(broker.url);
  await broker.process.logged(/as judder/);
  await using client = await Client.connect(broker.url);
  await client.publish("sensors/fan/accel", [[...STEADY, ...SHAKING]], { qos: 0 });
  strictEqual((await client.alarms.find(Boolean)).event, "change");
});

brokerTest("it works over ws", async () => {
  const port = freePort();
  await using broker = await Mosquitto.start(`listener ${port} 127.0.0.1\nprotocol websockets\nsocket_domain ipv4`);
  await raisesAnAlarm(broker.url, `ws://127.0.0.1:${port}/mqtt`);
});

for (const [scheme, protocol] of [["mqtts", ""], ["wss", "protocol websockets\nsocket_domain ipv4"]]) {
  tlsTest(`${scheme} works with a private CA, by name and by address, and not without it`, async () => {
    using certificates = makeCertificates();
    const port = freePort();
    await using broker = await Mosquitto.start(listener(port, certificates, "chained", protocol));
    for (const host of ["localhost", "127.0.0.1"]) {
      await raisesAnAlarm(broker.url, `${scheme}://${host}:${port}`, { tls: { caFile: certificates.file("ca.crt") } });
    }
    match(await refusal(`${scheme}://127.0.0.1:${port}`), /set mqtt.tls.caFile/);
  });

  tlsTest(`${scheme} works with a client certificate, and says when one is wanted`, async () => {
    using certificates = makeCertificates();
    const port = freePort();
    await using broker = await Mosquitto.start(
      listener(port, certificates, "broker", `require_certificate true\n${protocol}`),
    );
    const [caFile, certFile, keyFile] = ["ca.crt", "client.crt", "client.key"].map((file) => certificates.file(file));
    await raisesAnAlarm(broker.url, `${scheme}://127.0.0.1:${port}`, { tls: { caFile, certFile, keyFile } });
    match(await refusal(`${scheme}://127.0.0.1:${port}`, { tls: { caFile } }), /client certificate/);
  });

  tlsTest(`${scheme} explains a certificate for another name, and takes an override`, async () => {
    using certificates = makeCertificates();
    const port = freePort();
    await using broker = await Mosquitto.start(listener(port, certificates, "named", protocol));
    const [url, caFile] = [`${scheme}://127.0.0.1:${port}`, certificates.file("ca.crt")];
    match(await refusal(url, { tls: { caFile } }), /set mqtt.tls.serverName/);
    await refusal(url, { tls: { caFile, serverName: "other.test" } });
    await raisesAnAlarm(broker.url, url, { tls: { caFile, serverName: "broker.test" } });
  });

  tlsTest(`${scheme} refuses a certificate from another CA, and any that is X.509 v1, before it logs in`, async () => {
    using certificates = makeCertificates();
    for (const name of ["foreign", "foreign-v1", "foreign-chained", "own-v1"]) {
      const port = freePort();
      await using broker = await Mosquitto.start(
        listener(port, certificates, name, protocol).replace("ca.crt", "stranger.crt"),
      );
      match(
        await refusal(`${scheme}://localhost:${port}`, { tls: { caFile: certificates.file("ca.crt") } }),
        /caFile|v1/,
      );
      doesNotMatch(broker.process.stderr.items.join("\n"), /as judder/);
    }
  });
}

brokerTest("a refused login is explained and tried again, and the password shows nowhere", async () => {
  await using broker = new Mosquitto();
  const setPassword = (password) =>
    new Deno.Command("mosquitto_passwd", { args: ["-c", "-b", broker.folder.file("passwords"), "me", password] })
      .outputSync();
  setPassword("another");
  await broker.start(`password_file ${broker.folder.file("passwords")}`);
  await using client = await Client.connect(broker.url, ["#"]);
  await using agent = await startAgent(broker.url.replace("//", "//me:hunter2@"), { http: { port: 0 } });
  await agent.logged(/Cannot connect.*Check mqtt.username and the password/);
  const shown = () => Promise.all(["", "metrics", "healthz"].map(async (path) => (await agent.get(path)).text));
  const whileRefused = await shown();
  setPassword("hunter2");
  broker.process.signal("SIGHUP");
  await client.status("online");
  deepStrictEqual(
    [...whileRefused, ...await shown(), ...agent.log.items, JSON.stringify(client.messages.items)].filter((text) =>
      text.includes("hunter2")
    ),
    [],
  );
});
