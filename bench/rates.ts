import { median } from "../scripts/statistics.ts";
import { formatCount } from "../src/common/format.ts";
import { verdict } from "./report.ts";
import { AS_PACKAGED, jsonPackets, PACKED, packedPackets, Subject } from "./subjects.ts";

/** Passes are short and many, so that the two of a pair meet the machine in the same state. */
const [SAMPLES, PASSES] = [100_000, 15];
const WARM_UP_PASSES = 8;
/** Each start of a program compiles a little differently. */
const STARTS = 3;

/** The agent has everything on: four views, modes, the history and the page. */
export async function benchRates(): Promise<void> {
  const one = jsonPackets(1, SAMPLES);
  const races: [settings: "bare" | object, packets: Uint8Array, times: number][] = [
    ["bare", one, 1],
    [AS_PACKAGED, one, 1],
    [{ ...AS_PACKAGED, ...PACKED }, packedPackets(1, SAMPLES / 200), 10],
    [AS_PACKAGED, jsonPackets(1000, SAMPLES), 1],
  ];
  const rates: number[][] = races.map(() => []);
  for (let start = 0; start < STARTS; start++) {
    await using subjects = new AsyncDisposableStack();
    const passes: (() => Promise<number>)[] = [];
    for (const [settings, packets, times] of races) {
      const subject = subjects.use(await Subject.start(settings));
      // This takes the channels through their warm-up, and the code through the compiler.
      await subject.feed(packets, WARM_UP_PASSES * times);
      passes.push(async () => SAMPLES * times / await subject.feed(packets, times));
    }
    for (let run = 0; run < PASSES; run++) {
      for (const [at, pass] of passes.entries()) rates[at].push(await pass());
    }
  }
  // Each ratio is taken within a run, since the machine's speed wanders more between runs than within one.
  const compare = (name: string, subject: number, baseline: number, least: number): void => {
    const both = [subject, baseline].map((race) => formatCount(median(rates[race]))).join(" against ");
    const ratio = median(rates[subject].map((rate, run) => rate / rates[baseline][run]));
    verdict(name, `${both} samples a CPU second`, ratio, { least });
  };
  compare("Agent's rate over the bare subscriber's", 1, 0, 0.7);
  compare("Rate in int16 batches of 200 over single JSON", 2, 1, 10);
  compare("Rate on 1,000 channels over one", 3, 1, 0.7);
}
