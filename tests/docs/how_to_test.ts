import { deepStrictEqual, ok, strictEqual } from "node:assert/strict";
import { Client } from "../../scripts/harness/client.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { WebhookServer } from "../../scripts/harness/webhook_server.ts";
import { inProject } from "../../scripts/runtime.ts";
import { parseConfig } from "../../mod.ts";
import { startEmbeddedBroker } from "../../src/demo/embedded_broker.ts";
import { Random } from "../../src/detector/random.ts";
import { DAY, HOUR, MINUTE, Rig } from "../condition/rig.ts";
import { captureOf, message } from "../support/captures.ts";
import { jsonLines, judder } from "../support/cli.ts";
import { connectedAgent } from "../support/shipped.ts";

/** A section of the page: its text on one line, its config, and the summaries that its last table promises. */
function howTo(title) {
  const sections = Deno.readTextFileSync(inProject("docs/how-to.md")).split("\n## ");
  const section = sections.find((text) => text.startsWith(title));
  const rows = section.split("The incident says")[1]?.match(/^\|.*/gm).slice(1) ?? [];
  return {
    text: section.replace(/\s+/g, " "),
    config: JSON.parse(/```json\n(.*?)```/s.exec(section)[1]),
    summaries: rows.map((row) => row.split("|")[2].trim()),
  };
}

/** The incidents that the shipped program finds in payloads that come at a steady pace. */
async function replay(config, payloads, gapSeconds, options = []) {
  using folder = new TemporaryFolder();
  const messages = payloads.map((payload, at) => message(at * gapSeconds, config.channels[0].topic, payload));
  const files = [folder.write("capture", captureOf(messages)), "--config", folder.write("config.json", config)];
  const { code, stdout, stderr } = await judder(["replay", ...files, "--incidents", "--json", ...options]);
  strictEqual(code, 0, stderr);
  return jsonLines(stdout);
}

const storyOf = (events) => events.map(({ event, kind }) => `${event} ${kind}`);

function assertOpened(events, summaries) {
  const opened = events.filter(({ event }) => event === "opened");
  deepStrictEqual(opened.map(({ summary }, at) => summary.slice(0, summaries[at]?.length)), summaries);
}

Deno.test("the pump's how-to passes over starts and stops, and opens each incident that it lists once", async () => {
  const { config, summaries } = howTo("A pump");
  const random = new Random(1);
  const second = (shake) =>
    Array.from({ length: 100 }, (_, at) => {
      const hum = shake * Math.sin(2 * Math.PI * 24 * at / 100);
      return [hum, hum / 3, 1].map((value) => Number((value + 0.002 * random.normal()).toFixed(4)));
    });
  const stay = (minutes, shake) => Array.from({ length: minutes * MINUTE }, () => second(shake));
  const cycles = (times, shake) => Array.from({ length: times }, () => [...stay(3, 0), ...stay(2, shake)]).flat();
  const [rough, stuck, dead] = [cycles(3, 0.15), [...stay(3, 0), ...stay(11, 0.05)], stay(121, 0)];
  const seconds = [...cycles(6, 0.05), ...rough, ...stuck, ...dead, ...stay(1, 0.05)];
  const events = await replay(config, seconds, 1, ["--learn", String(15 * MINUTE * 100)]);
  assertOpened(events, summaries);
  ok(events[0].sample > 30 * MINUTE * 100);
  const ofBounds = events.filter(({ kind }) => kind === "bound");
  deepStrictEqual(storyOf(ofBounds), ["opened bound", "closed bound", "opened bound", "closed bound"]);
});

Deno.test("the washer's how-to reports idle three minutes after a wash, and not in its pauses", () => {
  const [{ name, fields, modes }] = parseConfig(howTo("A washer").config).channels;
  const washer = new Rig(0.1, { name, fields, modes });
  const watts = (level) => (_, noise) => [level * (1 + 0.05 * noise())];
  const wash = [[5, 150], [15, 2000], [2.5, 2], [20, 150], [2.5, 2], [10, 150], [2, 2], [8, 450]];
  washer.run(HOUR, watts(1));
  for (let day = 0; day < 9; day++) {
    // The first wash shows which mode is the standby, and so gives that its name.
    const from = washer.run(day === 0 ? MINUTE : 0, watts(wash[0][1])).stays.length;
    for (const [minutes, level] of wash) washer.run(minutes * MINUTE, watts(level));
    washer.run(170, watts(1));
    const told = washer.stays.slice(from).map(([mode]) => mode);
    ok(told.length > 0 && !told.includes("idle"), `day ${day}: ${told}`);
    strictEqual(washer.run(40, watts(1)).monitor.mode, "idle");
    washer.run(DAY, watts(1));
  }
  strictEqual(washer.monitor.state().condition, "normal");
  deepStrictEqual(washer.story, []);
});

Deno.test("the slow sensor's how-to tells zones C and D while it learns, and a lesser rise afterwards", async () => {
  const { config, summaries } = howTo("A slow RMS sensor");
  const random = new Random(2);
  const around = (level, times) => Array.from({ length: times }, () => level + 0.03 * random.normal());
  const incidentsOf = (...values) => replay(config, values.flat().map((v_rms) => ({ v_rms })), 5 * MINUTE);

  const zones = await incidentsOf([3.2, 3.2], around(1.2, 10), [3.2, 3.2, 3.2, 5.1], around(1.2, 10));
  assertOpened(zones, summaries);
  deepStrictEqual(zones.slice(0, 2).map(({ sample }) => sample), [15, 16]);
  strictEqual(zones.filter(({ event }) => event === "closed").length, 2);
  deepStrictEqual(storyOf(await incidentsOf(around(1.2, 400), around(2.2, 20))), ["opened unfamiliar"]);
});

Deno.test("the phone's how-to sends its trial, and the message that it quotes", async () => {
  const { config, text } = howTo("A notification");
  await using broker = await startEmbeddedBroker();
  await using ntfy = new WebhookServer();
  using folder = new TemporaryFolder();
  const notify = config.notify.map((entry) => ({ ...entry, url: ntfy.url + new URL(entry.url).pathname }));
  const settings = { ...config, notify, mqtt: { url: broker.url }, http: { port: 0 } };

  strictEqual((await judder(["notify", "--config", folder.write("config.json", settings)])).code, 0);
  strictEqual(ntfy.taken.items.length, 1);

  await using _agent = await connectedAgent(broker.url, settings);
  await using sensor = await Client.connect(broker.url);
  await sensor.status("online");
  const [, topic, payload] = /mosquitto_pub -t (\S+) -m '(.*?)'/.exec(text);
  await sensor.publish(topic, [payload]);
  const { body } = await ntfy.taken.find(Boolean, { from: 1 });
  ok(body.includes(/the phone shows "(.*?)"/.exec(text)[1]), body);
});
