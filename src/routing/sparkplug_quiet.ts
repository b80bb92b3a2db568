import type { Sensor } from "./router.ts";
import { filtersOf } from "./rule.ts";
import type { SparkplugNodes } from "./sparkplug_nodes.ts";

/** Less than the fixed wait of a sensor that has sent only once. */
const LONGEST_FIRST_QUIET = 3600;

interface TimedChannel {
  sensor: Sensor;
  samplesEver: number;
  silence: { quiet: number; longestGap: number };
}

/**
 * Keeps the sensors that are known to be alive and unchanged from falling overdue in the next seconds. Their quiet is
 * counted on, since a bound's `forSeconds` goes by it, and is learnt as one of their ordinary gaps.
 */
export function bearWithQuiet(
  nodes: SparkplugNodes,
  channels: Iterable<TimedChannel>,
  seconds: number,
  refusedFilters: readonly string[],
): void {
  if (!nodes.isInUse) return;
  for (const { sensor, samplesEver, silence } of channels) {
    const { config } = sensor.rule;
    if (config.silentAfterSeconds !== undefined || !nodes.isHolding(sensor)) continue;
    if (refusedFilters.some((filter) => filtersOf(config).includes(filter))) continue;
    silence.longestGap = Math.max(silence.longestGap, silence.quiet + seconds);
    if (samplesEver <= 1) silence.quiet = Math.min(silence.quiet, LONGEST_FIRST_QUIET - seconds);
  }
}
