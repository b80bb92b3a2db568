import { formatCount } from "../src/common/format.ts";
import { RUNS, verdict } from "./report.ts";
import { median } from "../scripts/statistics.ts";
import { jsonPackets, PACKED, packedPackets, Subject } from "./subjects.ts";

const SAMPLES = 500_000;
/** Each start of a program compiles a little differently. */
const STARTS = 3;

export async function benchRates(): Promise<void> {
  const [one, thousand, packed] = [
    jsonPackets(1, SAMPLES),
    jsonPackets(1000, SAMPLES),
    packedPackets(1, SAMPLES / 200),
  ];
  const races: [settings: "bare" | object, packets: Uint8Array, times: number][] = [["bare", one, 1], [{}, one, 1], [
    {},
    thousand,
    1,
  ], [PACKED, packed, 8]];
  const rates: number[][] = races.map(() => []);
  for (let start = 0; start < STARTS; start++) {
    await using subjects = new AsyncDisposableStack();
    const passes: (() => Promise<number>)[] = [];
    for (const [settings, packets, times] of races) {
      const subject = subjects.use(await Subject.start(settings));
      // This takes the channels through their warm-up, and the code through the compiler.
      await subject.feed(packets, 2 * times);
      passes.push(async () => SAMPLES * times / await subject.feed(packets, times));
    }
    for (let run = 0; run < RUNS; run++) {
      for (const [at, pass] of passes.entries()) rates[at].push(await pass());
    }
  }
  // Each ratio is taken within a run, since the machine's speed wanders more between runs than within one.
  const compare = (name: string, subject: number, baseline: number, least: number): void => {
    const detail = `${formatCount(median(rates[subject]))} against ${
      formatCount(median(rates[baseline]))
    } samples a CPU second`;
    verdict(name, detail, median(rates[subject].map((rate, run) => rate / rates[baseline][run])), { least });
  };
  compare("Agent's rate over the bare subscriber's", 1, 0, 0.65);
  compare("Rate on 1,000 channels over one", 2, 1, 0.7);
  compare("Rate in int16 batches of 200 over single JSON", 3, 1, 8);
}
