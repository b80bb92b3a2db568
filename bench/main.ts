// Measures speed and memory beside their baselines, and runs the simulations that docs/method.md reports. Linux only.
import { benchDetector } from "./detector.ts";
import { benchHeapFlags } from "./heap_flags.ts";
import { benchYear } from "./history/long_life.ts";
import { benchHistory } from "./history/views.ts";
import { benchWear } from "./history/wear.ts";
import { benchLatency } from "./latency.ts";
import { benchLimits } from "./limits.ts";
import { benchEndurance, benchMemory } from "./memory.ts";
import { benchPeer } from "./peer.ts";
import { benchRates } from "./rates.ts";
import { simulatePaper } from "./simulations/paper.ts";
import { simulateCalibration, simulateFalseAlarms, simulateSensitivity } from "./simulations/sensitivity.ts";
import { prepare } from "./subjects.ts";

const BY_DEFAULT = { detector: benchDetector, rates: benchRates, memory: benchMemory, latency: benchLatency };
const PARTS: Record<string, () => void | Promise<void>> = {
  ...BY_DEFAULT,
  endurance: benchEndurance,
  peer: benchPeer,
  year: benchYear,
  history: benchHistory,
  wear: benchWear,
  limits: benchLimits,
  "heap-flags": benchHeapFlags,
  paper: simulatePaper,
  sensitivity: simulateSensitivity,
  "false-alarms": simulateFalseAlarms,
  calibration: simulateCalibration,
};

if (Deno.args.some((name) => !Object.hasOwn(PARTS, name))) {
  const [parts, usual] = [PARTS, BY_DEFAULT].map((table) => Object.keys(table).join(", "));
  console.error(`Usage: deno task bench [PART...]\nParts: ${parts}\nDefault: ${usual}`);
  Deno.exit(Deno.args.includes("--help") ? 0 : 2);
}
await prepare();
for (const name of Deno.args.length > 0 ? Deno.args : Object.keys(BY_DEFAULT)) {
  console.log(`\n${name}`);
  await PARTS[name]();
}
