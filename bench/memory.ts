import { setTimeout as sleep } from "node:timers/promises";
import { noise } from "../scripts/harness/signals.ts";
import { TemporaryFolder } from "../scripts/harness/temporary_folder.ts";
import { figure, verdict } from "./report.ts";
import { median } from "../scripts/statistics.ts";
import { AS_PACKAGED, jsonPackets, PACKED, packedPackets, startBundle, Subject } from "./subjects.ts";

/** Fewer runs than for speed: memory varies little, and these take long. */
const RUNS = 3;

async function medianOf(measure: () => Promise<number>): Promise<number> {
  const values: number[] = [];
  for (let run = 0; run < RUNS; run++) values.push(await measure());
  return median(values);
}

async function idle(settings: "bare" | object): Promise<number> {
  await using subject = await Subject.start(settings);
  await subject.feed(jsonPackets(10, 2000));
  await sleep(3000);
  return subject.process.memory();
}

async function at100Hertz(): Promise<number> {
  await using subject = await Subject.start(AS_PACKAGED);
  const tenths = Array.from({ length: 200 }, (_, seed) => jsonPackets(100, 1000, seed));
  for (const packets of tenths) await Promise.all([subject.feed(packets), sleep(100)]);
  return subject.process.memory("VmHWM");
}

/** Each channel gets 20,000 samples, which is as many as its level view ever holds. */
async function withChannels(channels: number, rateHz: number): Promise<number> {
  await using subject = await Subject.start({ channels: [{ ...PACKED.channels[0], rateHz }], ...AS_PACKAGED });
  await subject.feed(packedPackets(channels, 10 * channels), 10);
  await sleep(3000);
  return subject.process.memory();
}

async function replayPeak(file: string): Promise<number> {
  await using replay = startBundle(["replay", file]);
  let peak = 0;
  const watching = setInterval(() => {
    try {
      peak = replay.memory("VmHWM") || peak;
    } catch {
      // It has just ended.
    }
  }, 2);
  const { success } = await replay.ended.finally(() => clearInterval(watching));
  if (!success) throw new Error(replay.stderr.items.join("\n"));
  return peak;
}

export async function benchMemory(): Promise<void> {
  const against = (value: number, baseline: number): string => `${value.toFixed(1)} MB against ${baseline.toFixed(1)}`;
  const [bare, agent] = [await medianOf(() => idle("bare")), await medianOf(() => idle(AS_PACKAGED))];
  verdict("Idle with 10 channels, MB over the bare subscriber", against(agent, bare), agent - bare, { most: 20 });
  verdict("100 channels at 100 Hz, peak MB", "with page and stateDir, over 20 s", await medianOf(at100Hertz), {
    most: 120,
  });
  const furtherChannel = async (rateHz: number): Promise<[detail: string, kilobytes: number]> => {
    const few = await medianOf(() => withChannels(100, rateHz));
    const many = await medianOf(() => withChannels(600, rateHz));
    return [`${against(many, few)}, at 600 and 100`, (many - few) * 1024 / 500];
  };
  verdict("Each further channel at 100 Hz, KB", ...await furtherChannel(100), { most: 250 });
  // Above 512 Hz it keeps twice the samples for a clip.
  verdict("Each further channel at 1,000 Hz, KB", ...await furtherChannel(1000), { most: 250 });

  using folder = new TemporaryFolder();
  const lines = `${noise(1, [100_000]).join("\n")}\n`;
  const [short, long] = [1, 10].map((times) => folder.write(`${times}.csv`, `x,y,z\n${lines.repeat(times)}`));
  const [shortPeak, longPeak] = [await medianOf(() => replayPeak(short)), await medianOf(() => replayPeak(long))];
  verdict("replay's peak, a million rows over 100,000", against(longPeak, shortPeak), longPeak / shortPeak, {
    most: 1.2,
  });
}

export async function benchEndurance(): Promise<void> {
  await using subject = await Subject.start({ ...PACKED, ...AS_PACKAGED });
  const million = packedPackets(10, 5000);
  const levels: number[] = [];
  for (let tenMillions = 0; tenMillions < 10; tenMillions++) {
    await subject.feed(million, 10);
    levels.push(subject.process.memory());
  }
  const highest = Math.max(...levels);
  verdict(
    "Memory up to 10^8 samples, over its level at 10^7",
    `${highest.toFixed(1)} MB against ${levels[0].toFixed(1)}`,
    highest / levels[0],
    { most: 1.1 },
  );
  await subject.process.stop();
  const [{ name }] = Deno.readDirSync(subject.folder.file("state/channels"));
  figure(
    "A channel's state file after 10^7 samples",
    `${Math.round(Deno.statSync(subject.folder.file(`state/channels/${name}`)).size / 1024)} KB`,
  );

  await using flooded = await Subject.start({});
  const packets = jsonPackets(100, 500_000);
  const peaks: string[] = [];
  for (const times of [1, 9]) {
    await flooded.feed(packets, times);
    peaks.push(flooded.process.memory("VmHWM").toFixed(0));
  }
  figure("Peak MB in a flood of 500,000 and of 5,000,000 messages", peaks.join(" and "));
}
