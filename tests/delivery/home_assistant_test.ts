import { deepStrictEqual, ok, strictEqual } from "node:assert/strict";
import { parseConfig } from "../../mod.ts";
import { Client } from "../../scripts/harness/client.ts";
import { Relay } from "../../scripts/harness/relay.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { inProject } from "../../scripts/runtime.ts";
import { HomeAssistant } from "../../src/delivery/home_assistant.ts";
import { OwnTopics } from "../../src/delivery/own_topics.ts";
import { startEmbeddedBroker } from "../../src/demo/embedded_broker.ts";
import { configFor, connectedAgent, send, STEADY, withIncident } from "../support/agent.ts";
import { needing } from "../support/needs.ts";

const PYTHON = "/usr/bin/python3";
const jinjaTest = needing("/usr/lib/python3/dist-packages/jinja2", "/usr/lib/python3/dist-packages/yaml");

function python(script, input) {
  const { stdout, stderr, success } = new Deno.Command(PYTHON, { args: ["-c", script, JSON.stringify(input)] })
    .outputSync();
  ok(success, new TextDecoder().decode(stderr));
  return JSON.parse(new TextDecoder().decode(stdout));
}

/** As Home Assistant does, in Jinja's sandbox. */
function render(templates, state) {
  const script = `import sys, json, jinja2.sandbox
templates, state = json.loads(sys.argv[1])
sandbox = jinja2.sandbox.ImmutableSandboxedEnvironment(undefined=jinja2.StrictUndefined)
print(json.dumps([sandbox.from_string(template).render(value_json=state) for template in templates]))`;
  return python(script, [templates, state]);
}

function entitiesOf(name, fields, unit) {
  const homeAssistant = new HomeAssistant("homeassistant", new OwnTopics("judder", "test"), true);
  return homeAssistant.announcements({ name, fields, config: { unit } }).map(([topic, text]) => ({
    topic,
    ...JSON.parse(text),
  }));
}

Deno.test("the first release's entities keep their topics and ids", () => {
  deepStrictEqual(entitiesOf("fan", ["x"]).slice(0, 2).map(({ topic, unique_id }) => [topic, unique_id]), [
    ["homeassistant/event/judder/75c939bc242dab5e/config", "judder_75c939bc242dab5e_event"],
    ["homeassistant/sensor/judder/75c939bc242dab5e/config", "judder_75c939bc242dab5e_sensor"],
  ]);
});

jinjaTest("the templates give the problem, the mode and each field's level, or unknown", async () => {
  await using plant = await withIncident({ mqtt: { commands: true } });
  const [state] = await plant.agent.api("channels");
  const [, , problem, mode, x, , , acknowledge] = entitiesOf("fan", ["x", "y", "z"], 1000);
  const templates = [problem, mode, x].map(({ value_template }) => value_template);
  deepStrictEqual(render(templates, state), [
    "ON",
    "running",
    String(Number((state.readings.x.rms / 1000).toFixed(6))),
  ]);
  deepStrictEqual([x.name, x.unit_of_measurement], ["Vibration x", "g"]);
  deepStrictEqual(JSON.parse(render([problem.json_attributes_template], state)), {
    summary: state.incidents[0].summary,
  });
  deepStrictEqual(render(templates, { ...state, condition: "learning", mode: null, readings: {} }), [
    "None",
    "None",
    "None",
  ]);

  const fields = ["items", "'] }}{{ 7 * 7 }}{% \\ 🙂", "1"];
  const readings = Object.fromEntries(fields.map((field, at) => [field, { mean: at, rms: 9 }]));
  const levels = entitiesOf("fan", fields).slice(4, 7).map(({ value_template }) => value_template);
  deepStrictEqual(render(levels, { signal: "readings", readings }), ["0", "1", "2"]);

  await plant.client.publish(acknowledge.command_topic, [acknowledge.payload_press]);
  await plant.client.incidents.find(({ event }) => event === "acknowledged");
});

jinjaTest("the example automations are YAML, and name entities that judder announces", () => {
  const text = Deno.readTextFileSync(inProject("examples/home_assistant.yaml"));
  const automations = python(
    "import sys, json, yaml; print(json.dumps(yaml.safe_load(json.loads(sys.argv[1]))))",
    text,
  );
  const announced = ["washer", "pump"].flatMap((device) =>
    entitiesOf(device, ["x"]).map(({ topic, name }) => `${topic.split("/")[1]}.${device}_${name.toLowerCase()}`)
  );
  strictEqual(automations.length, 2);
  for (const { triggers: [{ entity_id }] } of automations) ok(announced.includes(entity_id), entity_id);
});

Deno.test("entities that are gone are cleared, even across an outage and a restart", async () => {
  using folder = new TemporaryFolder();
  await using broker = await startEmbeddedBroker();
  using relay = await Relay.to(Number(new URL(broker.url).port));
  await using client = await Client.connect(broker.url, ["homeassistant/#", "judder/channels/#"]);
  const retained = () =>
    new Map(client.messages.items.map(({ topic, text }) => [topic, text])).values().filter(Boolean).toArray().length;
  const settings = { homeAssistant: {}, stateDir: folder.path };
  await using first = await connectedAgent(relay.url, { ...settings, mqtt: { commands: true } });
  await send(client, "fan", STEADY);
  await client.state("fan", Boolean);
  strictEqual(retained(), 10);
  await first.reload(parseConfig(configFor(relay.url, settings)));
  await client.messages.find(() => retained() === 8);

  relay.refuses = true;
  relay.cut();
  await first.logged(/Lost the connection/);
  await first.command({ action: "forget", channel: "fan" });
  await first.stop();
  await using _second = await connectedAgent(broker.url, settings);
  await client.messages.find(() => retained() === 0);
});

Deno.test("under another discovery prefix, Home Assistant's usual birth message still brings the entities back", async () => {
  await using broker = await startEmbeddedBroker();
  await using client = await Client.connect(broker.url, ["house/+/judder/#", "judder/channels/#"]);
  await using _agent = await connectedAgent(broker.url, { homeAssistant: { discoveryPrefix: "house" } });
  await send(client, "fan", STEADY);
  await client.state("fan", ({ samples }) => samples === STEADY.length);
  for (const topic of ["homeassistant/status", "house/status"]) {
    const announced = client.messages.next(({ topic }) => topic.startsWith("house/event/"));
    await client.publish(topic, ["online"]);
    await announced;
  }
});
