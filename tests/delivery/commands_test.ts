import { deepStrictEqual, match, strictEqual } from "node:assert/strict";
import { Client } from "../../scripts/harness/client.ts";
import { Mosquitto } from "../../scripts/harness/mosquitto.ts";
import { ACCELEROMETERS, connectedAgent, send, withIncident } from "../support/agent.ts";
import { brokerTest } from "../support/needs.ts";

const ACKNOWLEDGE = { action: "acknowledge", channel: "fan" };

async function answerTo(client, command, options) {
  const answer = client.messages.next(({ topic }) => topic === "judder/commands/answers");
  await client.publish("judder/commands", [command], options);
  return JSON.parse((await answer).text);
}

Deno.test("each command from the broker gets an answer", async () => {
  await using plant = await withIncident({ mqtt: { commands: true } });
  const { client } = plant;
  for (
    const [command, why] of [
      ["{", /not JSON/],
      ["[]", /an object/],
      ["7", /an object/],
      [" ".repeat(9000), /at most/],
      [
        { ...ACKNOWLEDGE, channel: "pump" },
        /no channel named "pump"/,
      ],
    ]
  ) {
    const { ok, error } = await answerTo(client, command);
    strictEqual(ok, false);
    match(error, why);
  }
  deepStrictEqual(await answerTo(client, { ...ACKNOWLEDGE, id: 7 }), {
    ok: true,
    id: 7,
    ...ACKNOWLEDGE,
    agent: "test",
  });
  await client.incidents.find(({ event }) => event === "acknowledged");
});

brokerTest("a retained command is ignored, old or new, and so is any without mqtt.commands", async () => {
  await using broker = await Mosquitto.start();
  await using client = await Client.connect(broker.url);
  const mute = { action: "mute", channel: "fan", hours: 1 };
  await client.publish("judder/commands", [mute], { retain: true });
  await using _agent = await connectedAgent(broker.url, { mqtt: { commands: true } });
  const channels = [{ ...ACCELEROMETERS, topic: "#", name: "deaf" }];
  await using _deaf = await connectedAgent(broker.url, { agentId: "deaf", channels });
  await send(client, "fan", [[0, 0, 0]]);
  await client.publish("judder/commands", [mute], { retain: true });
  await answerTo(client, ACKNOWLEDGE);
  strictEqual((await client.state("fan", Boolean)).mutedUntil, null);
  await client.state("deaf", Boolean);
  strictEqual(client.messages.items.filter(({ topic }) => topic.endsWith("/answers")).length, 1);
});
