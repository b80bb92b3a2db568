import { formatCount } from "../src/common/format.ts";
import { RUNS, verdict } from "./report.ts";
import { median } from "./statistics.ts";
import { jsonPackets, PACKED, packedPackets, Subject } from "./subjects.ts";

const SAMPLES = 500_000;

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
  for (let run = 0; run < RUNS; run++) {
    for (const [at, [settings, packets, times]] of races.entries()) {
      await using subject = await Subject.start(settings);
      // The first pass takes the channels through their warm-up, and the code through the compiler.
      await subject.feed(packets);
      rates[at].push(SAMPLES * times / await subject.feed(packets, times));
    }
  }
  const [bare, agent, many, batched] = rates.map(median);
  const against = (rate: number, baseline: number): string =>
    `${formatCount(rate)} against ${formatCount(baseline)} samples a CPU second`;
  verdict("Agent's rate over the bare subscriber's", against(agent, bare), agent / bare, { least: 0.65 });
  verdict("Rate on 1,000 channels over one", against(many, agent), many / agent, { least: 0.7 });
  verdict("Rate in int16 batches of 200 over single JSON", against(batched, agent), batched / agent, { least: 8 });
}
