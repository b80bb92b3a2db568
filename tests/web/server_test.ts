import { deepStrictEqual, match, rejects, strictEqual } from "node:assert/strict";
import { get } from "node:http";
import { Client } from "../../scripts/harness/client.ts";
import { Mosquitto } from "../../scripts/harness/mosquitto.ts";
import { startEmbeddedBroker } from "../../src/demo/embedded_broker.ts";
import { refusalOf } from "../../src/web/guard.ts";
import { connectedAgent, send, SHAKING, startAgent, STEADY } from "../support/agent.ts";
import { brokerTest, needing } from "../support/needs.ts";

const http = { port: 0 };

brokerTest("/healthz answers 200 while connected and subscribed, and else 503 with the reason", async () => {
  await using broker = await Mosquitto.start();
  await using agent = await connectedAgent(broker.url, { http });
  strictEqual((await agent.get("healthz")).status, 200);
  await broker.kill();
  await agent.logged(/Cannot connect/);
  const { status, text } = await agent.get("healthz");
  strictEqual(status, 503);
  match(text, /^No connection to mqtt:.*is the broker running/);
});

needing("promtool")("/metrics passes promtool, whatever a channel is named", async () => {
  await using broker = await startEmbeddedBroker();
  await using client = await Client.connect(broker.url);
  await using agent = await connectedAgent(broker.url, { http });
  await send(client, 'a"} 1 \\ é', STEADY, SHAKING, [[1, 2]]);
  await client.alarms.find(Boolean);
  const { text } = await agent.get("metrics");
  match(text, /^judder_channel_alarms_total\{channel="a\\"\} 1 %5C é"\} 1$/m);
  const promtool = new Deno.Command("promtool", { args: ["check", "metrics"], stdin: "piped", stderr: "piped" })
    .spawn();
  await new Blob([text]).stream().pipeTo(promtool.stdin);
  const { code, stderr } = await promtool.output();
  deepStrictEqual([code, new TextDecoder().decode(stderr)], [0, ""]);
});

Deno.test("on loopback it refuses a foreign Host, and says what it cannot serve", async () => {
  await using broker = await startEmbeddedBroker();
  await using agent = await startAgent(broker.url, { http });
  match(agent.pageUrl, /^http:\/\/127\.0\.0\.1:/);
  const statusAs = (host) =>
    new Promise((resolve) =>
      get(agent.pageUrl, { headers: { host }, agent: false }, (response) => resolve(response.resume().statusCode))
    );
  deepStrictEqual(await Promise.all(["localhost:1", "[::1]:1", "evil.test", "127.0.0.1.evil.test"].map(statusAs)), [
    200,
    200,
    403,
    403,
  ]);
  deepStrictEqual([
    (await agent.get("", { method: "POST" })).status,
    (await agent.get("config.json")).status,
    (await agent.get("channel?name=none")).status,
  ], [405, 404, 404]);
  await rejects(
    startAgent(broker.url, { http: { port: Number(new URL(agent.pageUrl).port) } }),
    /Cannot listen on 127.0.0.1 port \d+: address already in use/i,
  );
});

Deno.test("a password guards every route", async () => {
  await using broker = await startEmbeddedBroker();
  await using agent = await connectedAgent(broker.url, { http: { ...http, password: "pa:ss" } });
  for (const path of ["", "metrics", "healthz", "page.js"]) {
    const statusWith = async (login) =>
      (await agent.get(path, { headers: login ? { authorization: `Basic ${btoa(login)}` } : {} })).status;
    deepStrictEqual([await statusWith(), await statusWith("any:pa"), await statusWith("any:pa:ss")], [401, 401, 200]);
  }
});

Deno.test("beyond loopback any host name is served", () => {
  strictEqual(
    refusalOf(new Request("http://gateway.test/", { headers: { host: "gateway.test" } }), { host: "0.0.0.0" }),
    undefined,
  );
});
