import { Buffer } from "node:buffer";
import { setTimeout as sleep } from "node:timers/promises";
import { Agent, parseConfig } from "../../mod.ts";
import { Feeder, publishPacket } from "../../scripts/harness/feeder.ts";
import { noise } from "../../scripts/harness/signals.ts";
import { SteppedClock } from "../../scripts/harness/stepped_clock.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { median } from "../../scripts/statistics.ts";
import { figure, RUNS, verdict } from "../report.ts";
import { StateFolder } from "../../src/storage/state_folder.ts";
import { PACKED } from "../subjects.ts";
import { writeYear } from "./year.ts";

const CHANNELS = 100;
const [SETTLING_MINUTES, MEASURED_MINUTES] = [360, 660];
const SAMPLES_A_MINUTE = 600;
/** Long enough for a minute's writes to end, so that the next minute's do not share their pages. */
const REST_MS = 40;
const JOURNAL_COMMIT_MS = 7000;

/** Bytes so far: that this process sent to the disk, and that the disk took from anyone, its journal included. */
function written(path: string): number[] {
  const device = Deno.statSync(path).dev;
  const stats = Deno.readTextFileSync(
    `/sys/dev/block/${device >> 8 & 0xfff}:${device & 0xff | device >> 12 & ~0xff}/stat`,
  );
  const own = /^write_bytes: (\d+)/m.exec(Deno.readTextFileSync("/proc/self/io"))![1];
  return [Number(own), 512 * Number(stats.trim().split(/\s+/)[6])];
}

async function measure(
  name: string,
  isRunning: (machine: number, minute: number) => boolean,
): Promise<[name: string, detail: string, megabytes: number]> {
  const minutesOf = (deviation: number): Uint8Array[] =>
    Array.from({ length: 97 }, (_, seed) => {
      return new Uint8Array(Int16Array.from(noise(seed, [SAMPLES_A_MINUTE, deviation]).flat()).buffer);
    });
  const signals = [minutesOf(10), minutesOf(300)];
  using folder = new TemporaryFolder();
  await writeYear(folder.file("history.db"), CHANNELS);
  using feeder = await Feeder.start();
  using clock = new SteppedClock();
  const channels = [{ ...PACKED.channels[0], rateHz: SAMPLES_A_MINUTE / 60 }];
  const config = { mqtt: { url: feeder.url }, channels, stateDir: folder.path, modes: { learnHours: 3.5 } };
  await using _ = await Agent.start(parseConfig(config), { log: () => {} });
  await feeder.events.find((event) => event.includes("/status/"));
  let [before, firstEvent] = [[0, 0], 0];
  for (let minute = -SETTLING_MINUTES; minute < MEASURED_MINUTES; minute++) {
    if (minute === 0) [before, firstEvent] = [written(folder.path), feeder.events.items.length];
    const at = minute + SETTLING_MINUTES;
    await feeder.write(Buffer.concat(Array.from({ length: CHANNELS }, (_, machine) => {
      return publishPacket(`sensors/m${machine}/accel`, signals[Number(isRunning(machine, at))][(at + machine) % 97]);
    })));
    await feeder.caughtUp();
    await sleep(REST_MS);
    clock.step(60_000);
    await sleep(REST_MS);
  }
  const days = MEASURED_MINUTES / 1440;
  const [own, all] = written(folder.path).map((bytes, at) => (bytes - before[at]) / 1e6 / days);
  const events = feeder.events.items.slice(firstEvent).filter((event) => /alarms|incidents/.test(event)).length / days;
  return [`${name}, MB a day at the disk`, `${own.toFixed(0)} of them data; ${events.toFixed(0)} events a day`, all];
}

/** On the stepped clock, one event's removal shares a commit of the journal with the next event. Here none does. */
async function measureLoneEvents(): Promise<void> {
  using temporary = new TemporaryFolder();
  using folder = new StateFolder(temporary.path, () => {});
  const costs: number[] = [];
  for (let event = 0; event < RUNS; event++) {
    const [, before] = written(temporary.path);
    await folder.write("outbox", String(event), { facts: { padding: "x".repeat(800) } });
    await folder.remove("outbox", String(event));
    await sleep(JOURNAL_COMMIT_MS);
    costs.push((written(temporary.path)[1] - before) / 1000);
  }
  figure("A lone event through the outbox, KB at the disk", median(costs).toFixed(0));
}

/** What 100 channels write in a day, on a clock that is stepped a minute at a time. `TMPDIR` chooses the disk. */
export async function benchWear(): Promise<void> {
  await measureLoneEvents();
  const target = { most: 250 };
  verdict(...await measure("Steady machines", () => true), target);
  verdict(
    ...await measure("Each starts and stops 6 times a day", (at, minute) => (minute + 7 * at) % 240 < 120),
    target,
  );
  // Known to be over the target, as docs/reliability.md says.
  const [name, detail, megabytes] = await measure(
    "Each starts and stops every hour",
    (at, minute) => (minute + at) % 60 < 30,
  );
  figure(name, `${megabytes.toFixed(0)}; ${detail}`);
}
