import { filtersOf } from "../routing/rule.ts";
import type { SparkplugNodes } from "../routing/sparkplug_nodes.ts";
import type { WatchedChannel } from "./watched_channel.ts";

const LONGEST_FIRST_QUIET = 3600;

/** Before a tick: a quiet that a sensor is known to live through is one of its ordinary gaps, and so never overdue. */
export function bearWithHeldValues(
  { sensor, silence, samplesEver }: WatchedChannel,
  nodes: SparkplugNodes,
  seconds: number,
  refusedFilters: readonly string[],
): void {
  if (!nodes.isInUse || !nodes.isHolding(sensor)) return;
  // One sample is no habit, so such a channel has a fixed wait. A birth whose values stand must not run into it.
  if (samplesEver <= 1 && sensor.rule.config.silentAfterSeconds === undefined) {
    silence.quiet = Math.min(silence.quiet, LONGEST_FIRST_QUIET);
  }
  const missesDeaths = refusedFilters.some((filter) => filtersOf(sensor.rule.config).includes(filter));
  if (!missesDeaths) silence.longestGap = Math.max(silence.longestGap, silence.quiet + seconds);
}
