import type { ConditionOptions } from "../condition/types.ts";
import type { ChannelConfig } from "../config/schema/config.ts";

/** The options of the monitor for a channel of an entry of `channels`. */
export function conditionOptions(
  name: string,
  fields: readonly string[],
  entry: Partial<ChannelConfig>,
): ConditionOptions {
  const { modes, rateHz, unit, bounds, time, format } = entry;
  return { name, fields, modes, rateHz, unit, bounds, ownTimes: time !== undefined || format === "sparkplug" };
}
