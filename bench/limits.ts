import { publishPacket } from "../scripts/harness/feeder.ts";
import { noise } from "../scripts/harness/signals.ts";
import { figure } from "./report.ts";
import { ACCELEROMETERS, jsonPackets, Subject } from "./subjects.ts";

/** Cost at a usual size, ten times that, and near the limit. Linear growth shows as a steady cost for each unit. */
export async function benchLimits(): Promise<void> {
  const measure = async (
    name: string,
    sizes: number[],
    run: (size: number) => Promise<[microseconds: number, peak: number]>,
  ): Promise<void> => {
    const results: string[] = [];
    for (const size of sizes) {
      const [microseconds, peak] = await run(size);
      results.push(`${size}: ${microseconds.toPrecision(2)} µs, ${peak.toFixed(0)} MB`);
    }
    figure(name, results.join("; "));
  };
  const costOf = async (settings: object, packets: Uint8Array, units: number): Promise<[number, number]> => {
    await using subject = await Subject.start(settings);
    const times = Math.ceil(2e6 / units);
    await subject.feed(packets, Math.ceil(times / 4));
    return [1e6 * await subject.feed(packets, times) / times / units, subject.process.memory("VmHWM")];
  };
  await measure(
    "Samples in a JSON batch: CPU a sample, peak",
    [200, 2000, 40_000],
    (size) => costOf({}, publishPacket("sensors/a/accel", JSON.stringify(noise(1, [size]))), size),
  );
  await measure(
    "Channels: CPU a sample, peak",
    [10, 100, 1000],
    (size) => costOf({}, jsonPackets(size, 500_000), 500_000),
  );
  await measure("Fields: CPU a value, peak", [12, 120, 1020], (size) => {
    const rows = Array.from({ length: 100 }, (_, seed) => noise(seed, [size / 3]).flat());
    const fields = rows[0].map((_, at) => `f${at}`);
    return costOf(
      { channels: [{ ...ACCELEROMETERS, fields }] },
      publishPacket("sensors/a/accel", JSON.stringify(rows)),
      100 * size,
    );
  });
}
