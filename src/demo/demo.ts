import { Agent } from "../agent/agent.ts";
import { createLog } from "../common/log.ts";
import type { ConditionState, IncidentEvent } from "../condition/types.ts";
import { parseConfig } from "../config/parse.ts";
import type { Config } from "../config/schema/config.ts";
import { Link } from "../mqtt/link.ts";
import { startEmbeddedBroker } from "./embedded_broker.ts";
import { RATE_HZ, SimulatedMachine } from "./machines.ts";

const PAGE_PORT = 9464;
const LEARN_SECONDS = 12;
const PUMP_CYCLE_SECONDS = 12;
const FAULT_AFTER_SECONDS = 15;
const SEND_EVERY_MS = 50;

/** Runs a broker, simulated machines and the real agent until `stopped` resolves, and tells what happens. */
export async function runDemo(stopped: Promise<unknown>, say: (line: string) => void): Promise<void> {
  const log = createLog({ level: "error", format: "text" });
  await using broker = await startEmbeddedBroker();
  const configOn = (port: number): Config =>
    parseConfig({
      agentId: "demo",
      mqtt: { url: broker.url },
      channels: [{ name: "{1}", topic: "sensors/+/accel", fields: ["x", "y", "z"], rateHz: RATE_HZ, unit: "g" }],
      modes: { learnSamples: LEARN_SECONDS * RATE_HZ },
      http: { port },
    });
  const startOn = (port: number): Promise<Agent> => Agent.start(configOn(port), { log });
  await using agent = await startOn(PAGE_PORT).catch(() => startOn(0));

  const machines = [
    new SimulatedMachine("fan-1", 23.3, 0.02),
    new SimulatedMachine("fan-2", 27.7, 0.015),
    new SimulatedMachine("pump-1", 48.6, 0.06, PUMP_CYCLE_SECONDS),
  ];
  const faulty = machines[1];
  say(`Simulated machines: ${machines.map(({ name }) => name).join(", ")}, each sending x, y and z at ${RATE_HZ} Hz.`);
  say(`The agent and the broker (${broker.url}) are real.`);
  say(`Live page: ${agent.pageUrl}`);
  say(
    `\nThe fans run steadily, and the pump starts and stops. judder learns for ${LEARN_SECONDS} s, in place of a day.`,
  );
  say(`After ${FAULT_AFTER_SECONDS} s, ${faulty.name} will develop a bearing fault.\n`);

  const link = new Link(configOn(0).mqtt, {
    filters: ["judder/incidents/#", "judder/channels/#"],
    log,
    onMessage: narrator(say),
  });
  let start: number | undefined;
  const timer = setInterval(() => {
    if (!link.connection) return;
    start ??= performance.now() - SEND_EVERY_MS;
    const seconds = (performance.now() - start) / 1000;
    if (seconds >= FAULT_AFTER_SECONDS && !faulty.isFaulty) {
      faulty.isFaulty = true;
      say(`The simulated bearing in ${faulty.name} starts to knock.`);
    }
    for (const machine of machines) {
      const payload = JSON.stringify(machine.samplesUntil(seconds));
      link.connection.publish("sample", `sensors/${machine.name}/accel`, payload, 0, false).catch(() => {});
    }
  }, SEND_EVERY_MS);
  await stopped;
  clearInterval(timer);
  await link.stop();
}

/** Tells of what the agent publishes. It falls quiet about modes after the incident, which would scroll away. */
function narrator(say: (line: string) => void): (topic: string, payload: Uint8Array) => void {
  const told = new Map<string, string>();
  let hasIncident = false;
  return (topic, payload) => {
    const message = JSON.parse(new TextDecoder().decode(payload));
    if (topic.startsWith("judder/incidents/")) {
      const { event, channel, summary }: IncidentEvent = message;
      say(`\nINCIDENT ${event} on ${channel}: ${summary}\n  Read back from ${topic}.`);
      if (!hasIncident) say("\nThe machines run on, so that you can look at the page. Ctrl-C stops the demo.");
      hasIncident = true;
      return;
    }
    const { channel, mode, condition }: ConditionState & { channel: string } = message;
    const line = `${channel} is ${mode} (${condition})`;
    if (mode !== null && !hasIncident && condition !== "incident" && told.get(channel) !== line) say(line);
    told.set(channel, line);
  };
}
