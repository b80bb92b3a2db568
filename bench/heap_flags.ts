import { V8_FLAGS } from "../scripts/runtime.ts";
import { formatCount } from "../src/common/format.ts";
import { figure } from "./report.ts";
import { median } from "../scripts/statistics.ts";
import { jsonPackets, Subject } from "./subjects.ts";

const MESSAGES = 500_000;

/** The agent's rate and peak memory in a flood over 100 channels, under other heap settings than the shipped ones. */
export async function benchHeapFlags(): Promise<void> {
  const packets = jsonPackets(100, MESSAGES);
  for (
    const flags of [
      "--v8-flags=--no-optimize-for-size",
      "--v8-flags=--max-semi-space-size=4",
      V8_FLAGS,
      "--v8-flags=--optimize-for-size",
    ]
  ) {
    const [rates, peaks]: number[][] = [[], []];
    for (let run = 0; run < 3; run++) {
      await using subject = await Subject.start({}, flags);
      await subject.feed(packets);
      rates.push(2 * MESSAGES / await subject.feed(packets, 2));
      peaks.push(subject.process.memory("VmHWM"));
    }
    figure(flags, `${formatCount(median(rates))} messages a CPU second, peak ${median(peaks).toFixed(0)} MB`);
  }
}
