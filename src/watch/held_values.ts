import { filtersOf } from "../routing/rule.ts";
import type { SparkplugNodes } from "../routing/sparkplug_nodes.ts";
import type { WatchedChannel } from "./watched_channel.ts";

/** Before a tick: a quiet that a sensor is known to live through is one of its ordinary gaps, and so never overdue. */
export function bearWithHeldValues(
  { sensor, silence }: WatchedChannel,
  nodes: SparkplugNodes,
  seconds: number,
  refusedFilters: readonly string[],
): void {
  if (!nodes.isInUse || !nodes.isHolding(sensor)) return;
  const missesDeaths = refusedFilters.some((filter) => filtersOf(sensor.rule.config).includes(filter));
  if (!missesDeaths) silence.longestGap = Math.max(silence.longestGap, silence.quiet + seconds);
}
