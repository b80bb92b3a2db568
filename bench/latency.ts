import { setTimeout as sleep } from "node:timers/promises";
import { Channel } from "../mod.ts";
import { Client } from "../scripts/harness/client.ts";
import { Mosquitto } from "../scripts/harness/mosquitto.ts";
import { noise } from "../scripts/harness/signals.ts";
import { BUNDLE, inProject } from "../scripts/runtime.ts";
import { figure, RUNS } from "./report.ts";
import { median, quantile } from "../scripts/statistics.ts";
import { ACCELEROMETERS, startBundle } from "./subjects.ts";

const ALARMS = 300;
const IDLE_SECONDS = 20;

/** Milliseconds from publishing each deciding sample to receiving its alarm. A channel here tells which those are. */
async function alarmDelays(client: Client): Promise<number[]> {
  using twin = new Channel({ name: "fan", fields: ACCELEROMETERS.fields });
  const delays: number[] = [];
  let unsent: number[][] = [];
  for (let stretch = 0; delays.length < ALARMS; stretch++) {
    for (const sample of noise(stretch, [700, 1, stretch % 2 * 20])) {
      if (!twin.update(sample)) {
        unsent.push(sample);
        continue;
      }
      await client.publish("sensors/fan/accel", [unsent]);
      unsent = [];
      await sleep(20);
      const start = performance.now();
      await Promise.all([client.alarms.next(Boolean), client.publish("sensors/fan/accel", [sample], { qos: 0 })]);
      delays.push(performance.now() - start);
    }
  }
  return delays;
}

export async function benchLatency(): Promise<void> {
  await using broker = await Mosquitto.start();
  await using client = await Client.connect(broker.url);
  const argumentsFor = (
    stateDir?: string,
  ): string[] => [
    "run",
    "--config",
    broker.folder.write("config.json", { mqtt: { url: broker.url }, channels: [ACCELEROMETERS], stateDir }),
  ];
  const starts: number[] = [];
  for (const stateDir of [...Array(RUNS - 1), "state"]) {
    const [start, from] = [performance.now(), client.messages.items.length];
    await using agent = startBundle(argumentsFor(stateDir));
    await client.status("online", { from });
    starts.push(performance.now() - start);
    if (starts.length >= RUNS - 1) {
      const delays = await alarmDelays(client);
      figure(
        `Deciding sample to alarm, ${stateDir ? "with" : "without"} a stateDir`,
        `median ${median(delays).toFixed(2)} ms, 99th percentile ${quantile(delays, 0.99).toFixed(2)} ms`,
      );
    }
    if (stateDir) {
      await sleep(3000);
      const before = agent.cpuSeconds();
      await sleep(1000 * IDLE_SECONDS);
      figure("Idle CPU", `${(100 * (agent.cpuSeconds() - before) / IDLE_SECONDS).toFixed(2)}% of a core`);
    }
    await agent.stop();
  }
  figure("Start to online", `${median(starts).toFixed(0)} ms`);
  figure("Bundle", `${(Deno.statSync(BUNDLE).size / 1024).toFixed(0)} KB`);
  for (const { name } of Deno.readDirSync(inProject("dist")).filter(({ name }) => /\.(deb|gz)$/.test(name))) {
    figure(name, `${(Deno.statSync(inProject(`dist/${name}`)).size / 2 ** 20).toFixed(1)} MB`);
  }
}
