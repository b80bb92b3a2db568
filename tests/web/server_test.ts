import { deepStrictEqual, match, rejects, strictEqual } from "node:assert/strict";
import { Buffer } from "node:buffer";
import { get } from "node:http";
import { parseConfig } from "../../mod.ts";
import { Client } from "../../scripts/harness/client.ts";
import { Mosquitto } from "../../scripts/harness/mosquitto.ts";
import { startEmbeddedBroker } from "../../src/demo/embedded_broker.ts";
import { OpenChannels } from "../../src/watch/open_channels.ts";
import { refusalOf } from "../../src/web/guard.ts";
import { renderMetrics } from "../../src/web/metrics.ts";
import { configFor, connectedAgent, send, SHAKING, startAgent, STEADY } from "../support/agent.ts";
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

Deno.test("/metrics gives way to the samples, and leaves out a channel that is forgotten meanwhile", async () => {
  const config = parseConfig(configFor("mqtt://localhost"));
  const open = new OpenChannels(config, { log() {}, onOpened() {}, onWithdrawn() {}, onRemoved() {} });
  for (let at = 0; at < 50; at++) open.accept(`sensors/m${at}/accel`, Buffer.from("[1, 2, 3]"), false);
  const report = { channels: [...open.channels.values()], brokerObjections: [], receivers: [], rejected: {} };
  const rendering = renderMetrics(report);
  open.command({ action: "forget", channel: "m49" });
  const counted = (await rendering).match(/^judder_channel_samples_total\{.*\} 1$/gm);
  deepStrictEqual([counted.length, counted.at(-1)], [49, 'judder_channel_samples_total{channel="m48"} 1']);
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
