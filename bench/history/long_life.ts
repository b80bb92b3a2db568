import { Buffer } from "node:buffer";
import { existsSync, readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { Agent, parseConfig } from "../../mod.ts";
import { Feeder, publishPacket } from "../../scripts/harness/feeder.ts";
import { noise } from "../../scripts/harness/signals.ts";
import { SteppedClock } from "../../scripts/harness/stepped_clock.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { DAY_MS } from "../../src/history/types.ts";
import { figure, verdict } from "../report.ts";
import { PACKED } from "../subjects.ts";

const CHANNELS = 10;
const [DAYS, DAYS_IN_A_MONTH, STEPS_A_DAY] = [365, 30, 24];
const BURST = 512;
/** Far less than a year of these channels takes, so that it has to be kept to. */
const CAP_MEGABYTES = 8;
/** For the tick's writes. */
const REST_MS = 8;
const [IDLE, RUNNING, FAULTY] = [10, 300, 900];

/** Each machine works a day shift, and has a fault on one day of each month. */
function deviationAt(machine: number, day: number, step: number): number {
  if (step < STEPS_A_DAY / 4 || step >= 3 * STEPS_A_DAY / 4) return IDLE;
  return day % DAYS_IN_A_MONTH === 10 + machine ? FAULTY : RUNNING;
}

function megabytesOfHistory(folder: TemporaryFolder): number {
  const names = Array.from(Deno.readDirSync(folder.path), ({ name }) => name).filter((name) =>
    name.startsWith("history")
  );
  return names.reduce((sum, name) => sum + Deno.statSync(folder.file(name)).size, 0) / 1e6;
}

/** An agent with everything on lives through a year, on a clock that is stepped an hour at a time. */
export async function benchYear(): Promise<void> {
  setFlagsFromString("--expose-gc");
  const collectGarbage = runInNewContext("gc") as () => void;
  const bursts = new Map([IDLE, RUNNING, FAULTY].map((deviation) => [
    deviation,
    Array.from(
      { length: 97 },
      (_, seed) => new Uint8Array(Int16Array.from(noise(seed, [BURST, deviation]).flat()).buffer),
    ),
  ]));
  using folder = new TemporaryFolder();
  using feeder = await Feeder.start();
  using clock = new SteppedClock();
  const config = parseConfig({
    mqtt: { url: feeder.url },
    channels: [{ ...PACKED.channels[0], rateHz: 100 }],
    stateDir: folder.path,
    http: { port: 0 },
    history: { maxMegabytes: CAP_MEGABYTES },
    modes: { learnSamples: 3 * STEPS_A_DAY * BURST },
  });
  await using agent = await Agent.start(config, { log: () => {} });
  await feeder.events.find((event) => event.includes("/status/"));

  const months: { heap: number; resident: number }[] = [];
  const sent = { alarms: 0, incidents: 0 };
  const outbox = folder.file("outbox");
  let largest = 0;
  for (let day = 1; day <= DAYS; day++) {
    for (let step = 0; step < STEPS_A_DAY; step++) {
      await feeder.write(Buffer.concat(Array.from({ length: CHANNELS }, (_, machine) => {
        const burst = bursts.get(deviationAt(machine, day, step))![(day * STEPS_A_DAY + step + machine) % 97];
        return publishPacket(`sensors/m${machine}/accel`, burst);
      })));
      await feeder.caughtUp();
      // An event that is still unanswered an hour later would end the connection.
      do await sleep(REST_MS); while (existsSync(outbox) && readdirSync(outbox).length > 0);
      clock.step(DAY_MS / STEPS_A_DAY);
      largest = Math.max(largest, megabytesOfHistory(folder));
    }
    await agent.command({ action: "close", channel: `m${day % CHANNELS}` });
    await (await fetch(agent.pageUrl!)).text();
    for (const topic of feeder.events.items.splice(0)) {
      const kind = topic.split("/")[1];
      if (kind === "alarms" || kind === "incidents") sent[kind]++;
    }
    if (day % DAYS_IN_A_MONTH !== 0) continue;
    collectGarbage();
    const { heapUsed, external, rss } = Deno.memoryUsage();
    months.push({ heap: (heapUsed + external) / 2 ** 20, resident: rss / 2 ** 20 });
    const { heap, resident } = months.at(-1)!;
    const history = megabytesOfHistory(folder).toFixed(1);
    figure(`After ${day} days, MB`, `${heap.toFixed(1)} live, ${resident.toFixed(0)} resident, ${history} of history`);
  }
  figure("A year of 10 machines", `${sent.alarms} alarms and ${sent.incidents} messages about incidents`);
  for (const [kind, name] of [["heap", "Live memory"], ["resident", "Resident memory"]] as const) {
    const levels = months.map((month) => month[kind]);
    const highest = Math.max(...levels.slice(1));
    const detail = `${highest.toFixed(1)} MB against ${levels[1].toFixed(1)}`;
    verdict(`${name}, highest over the second month's`, detail, highest / levels[1], {
      most: 1.1,
    });
  }
  verdict("The history's files at their largest, MB", `the cap is ${CAP_MEGABYTES}`, largest, { most: CAP_MEGABYTES });
}
