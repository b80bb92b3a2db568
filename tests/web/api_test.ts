import { deepStrictEqual, match, ok, strictEqual } from "node:assert/strict";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { clipAsCsv } from "../../src/web/api/clip_file.ts";
import { whyReadOnly } from "../../src/web/guard.ts";
import { CYCLING, FAULTY, withIncident } from "../support/agent.ts";
import { near } from "../support/assertions.ts";
import { judder } from "../support/cli.ts";

const ACKNOWLEDGE = { action: "acknowledge", channel: "fan" };

Deno.test("the API lists channels and incidents, and a command changes them", async () => {
  await using plant = await withIncident();
  const { agent, client, incident } = plant;
  const [state] = await agent.api("channels");
  deepStrictEqual([state.channel, state.condition, state.mode], ["fan", "incident", "running"]);
  const listed = async (query = "") =>
    (await agent.api(`incidents${query}`)).map((
      { incident, channel, kind, status },
    ) => [incident, channel, kind, status]);
  deepStrictEqual(await listed(), [[incident, "fan", "unfamiliar", "open"]]);
  strictEqual((await agent.post(ACKNOWLEDGE)).status, 200);
  deepStrictEqual(await listed(), [[incident, "fan", "unfamiliar", "acknowledged"]]);
  strictEqual((await agent.post({ action: "close", channel: "fan", incident })).status, 200);

  await client.publish("sensors/fan/accel", [FAULTY]);
  const second = await client.incidents.find((event) => event.incident !== incident);
  deepStrictEqual((await listed()).map(([id, , , status]) => [id, status]), [[second.incident, "open"], [
    incident,
    "closed",
  ]]);
  deepStrictEqual([(await listed("?status=closed")).length, (await listed("?channel=pump")).length], [1, 0]);
  match((await agent.get("log?channel=fan")).text, /Marked as repaired.*Acknowledged.*Vibration rose/s);
});

Deno.test("a bad command or range gets a 4xx that says why, and changes nothing", async () => {
  await using plant = await withIncident();
  const { agent } = plant;
  const before = await agent.api("channels");
  for (
    const [command, headers, status, why] of [
      ["{", {}, 400, /not JSON/],
      ["null", {}, 400, /object/],
      [{ action: "explode", channel: "fan" }, {}, 400, /action/],
      [{ action: "mute", channel: "fan", hours: -1 }, {}, 400, /hours/],
      [{ action: "rename", channel: "fan", mode: "running" }, {}, 400, /name/],
      [{ ...ACKNOWLEDGE, channel: "__proto__" }, {}, 404, /no channel/],
      [{ ...ACKNOWLEDGE, incident: "none" }, {}, 404, /incident/],
      [{ ...ACKNOWLEDGE, name: "x".repeat(9000) }, {}, 413, /at most 8192 bytes/],
      [ACKNOWLEDGE, { "content-type": "text/plain" }, 415, /application\/json/],
      [ACKNOWLEDGE, { origin: "http://elsewhere.test" }, 403, /Another site/],
      [ACKNOWLEDGE, { origin: "null" }, 403, /Another site/],
      [ACKNOWLEDGE, { "sec-fetch-site": "same-site" }, 403, /Another site/],
      [ACKNOWLEDGE, { "x-forwarded-for": "192.0.2.1" }, 403, /through a proxy/],
    ]
  ) {
    const answer = await agent.post(command, headers);
    strictEqual(answer.status, status, answer.text);
    match(JSON.parse(answer.text).error, why);
  }
  for (
    const [path, status] of [
      ["commands", 405],
      ["trend", 400],
      ["trend?channel=fan&from=0", 400],
      ["trend?channel=fan&to=2026-02-31", 400],
      ["incidents?from=2026-04-31T12:00:00Z", 400],
      ["trend?channel=fan&from=2026-02-01&to=2026-01-01", 400],
      ["trend?channel=fan&to=soon", 400],
      ["trend?channel=fan&field=w", 404],
      ["incidents?limit=1001", 400],
      ["incidents?status=';--", 400],
      ["clip?incident=none", 404],
      ["clip", 400],
      ["evidence", 400],
      ["nothing", 404],
    ]
  ) {
    const answer = await agent.get(`api/${path}`);
    deepStrictEqual([answer.status, Object.keys(JSON.parse(answer.text))], [status, ["error"]], path);
  }
  match((await agent.get("metrics")).text, /^judder_history_failing 0$/m);
  deepStrictEqual(await agent.api("channels"), before);
});

Deno.test("with a password a command needs it, and allowNoPassword is read-only", async () => {
  await using locked = await withIncident({ http: { port: 0, password: "secret" } });
  strictEqual((await locked.agent.post(ACKNOWLEDGE)).status, 401);
  strictEqual((await locked.agent.post(ACKNOWLEDGE, { authorization: `Basic ${btoa(":secret")}` })).status, 200);

  await using open = await withIncident({ http: { port: 0, allowNoPassword: true } });
  strictEqual((await open.agent.post(ACKNOWLEDGE)).status, 403);
  ok(!(await open.agent.get("")).text.includes("data-offer"));
  match(whyReadOnly(new Request("http://gateway.test/"), { host: "0.0.0.0", allowNoPassword: true }), /read-only/);
});

Deno.test("an incident has its own clip and a healthy one of its mode, and replay reads them", async () => {
  await using plant = await withIncident();
  const { agent, incident } = plant;
  const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + value ** 2, 0) / values.length);
  const { now, usual, spectrum } = await agent.api(`evidence?incident=${incident}&field=y`);
  near(rms(now.values), 3, 0.3);
  near(rms(usual.values), 1, 0.1);
  near(rms(spectrum.now) / rms(spectrum.usual), 3, 0.4);
  strictEqual(spectrum.frequencies.at(-1), 50);

  const { text, headers } = await agent.get(`api/clip?incident=${incident}`);
  match(headers.get("content-disposition"), /^attachment; filename="judder-\w{8}-now.csv"$/);
  const rows = text.trim().split("\r\n").slice(1).map((line) => line.split(",").slice(1).map(Number));
  const sent = [...CYCLING, ...FAULTY].map((row) => row.map((value) => value + 0 || 0));
  const start = sent.findIndex((row) => String(row) === String(rows[0]));
  deepStrictEqual(rows, sent.slice(start, start + 2048));
  using folder = new TemporaryFolder();
  const { code, stdout, stderr } = await judder(["replay", folder.write("clip.csv", text)]);
  strictEqual(code, 0, stderr);
  match(stdout + stderr, /2,048 samples/);
});

Deno.test("no field's name becomes a formula in a clip, and replay still reads it", async () => {
  const fields = ["=1+1", "+a", " -b", "@c", "d;=e", 'f",=g', "\t=h", "i\n=j"];
  const values = Float32Array.from({ length: 200 * fields.length }, (_, at) => Math.sin(at));
  const text = clipAsCsv({ fields, values, rateHz: 10, signal: "waveform" });
  const [header] = text.split("\r\n");
  for (const cell of header.split(/[,;\t\n]/)) ok(!/^["\s]*[=+\-@]/.test(cell), cell);
  const { code, stdout, stderr } = await judder(["replay", "-"], { input: text });
  strictEqual(code, 0, stderr);
  match(stdout + stderr, /200 samples/);
});
