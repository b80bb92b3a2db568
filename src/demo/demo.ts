import { Agent } from "../agent/agent.ts";
import type { AlarmEvent } from "../watch/events.ts";
import { createLog } from "../common/log.ts";
import { parseConfig } from "../config/parse.ts";
import type { Config } from "../config/schema/config.ts";
import { Link } from "../mqtt/link.ts";
import { startEmbeddedBroker } from "./embedded_broker.ts";
import { RATE_HZ, SimulatedMachine } from "./machines.ts";

const PAGE_PORT = 9464;
const FAULT_AFTER_SECONDS = 6;
const SEND_EVERY_MS = 50;

/** Runs a broker, simulated machines and the real agent until `stopped` resolves, and tells what happens. */
export async function runDemo(stopped: Promise<unknown>, say: (line: string) => void): Promise<void> {
  const stderr = createLog({ level: "error", format: "text" });
  await using broker = await startEmbeddedBroker();
  const configOn = (port: number): Config =>
    parseConfig({
      agentId: "demo",
      mqtt: { url: broker.url },
      channels: [{ name: "{1}", topic: "sensors/+/accel", fields: ["x", "y", "z"] }],
      http: { port },
    });
  const startOn = (port: number): Promise<Agent> => Agent.start(configOn(port), { log: stderr });
  await using agent = await startOn(PAGE_PORT).catch(() => startOn(0));

  const machines = [
    new SimulatedMachine("fan-1", 11.3, 0.012),
    new SimulatedMachine("fan-2", 13.7, 0.01),
    new SimulatedMachine("pump-1", 24.6, 0.03),
  ];
  const faulty = machines[1];
  say(`Simulated machines: ${machines.map(({ name }) => name).join(", ")}, each sending x, y and z at ${RATE_HZ} Hz.`);
  say(`The agent and the broker (${broker.url}) are real.`);
  say(`Live page: ${agent.pageUrl}`);
  say(`\nAll three run steadily. In ${FAULT_AFTER_SECONDS} seconds, ${faulty.name} will develop a bearing fault.`);

  const link = new Link(configOn(0).mqtt, {
    filters: ["judder/alarms/#"],
    log: stderr,
    onMessage(topic, payload): void {
      const alarm: AlarmEvent = JSON.parse(new TextDecoder().decode(payload));
      say(`\nALARM on ${alarm.channel}: ${alarm.summary}`);
      if (alarm.event === "change") {
        say(
          `  Found ${
            alarm.sample - alarm.changeSample
          } samples after its estimated start, and read back from ${topic}.`,
        );
      }
      say("\nThe machines run on, so that you can look at the page. Ctrl-C stops the demo.");
    },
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
      link.connection.publish(`sensors/${machine.name}/accel`, JSON.stringify(machine.samplesUntil(seconds)), 0, false)
        .catch(() => {});
    }
  }, SEND_EVERY_MS);
  await stopped;
  clearInterval(timer);
  await link.stop();
}
