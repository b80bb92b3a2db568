import { excerpt } from "../common/excerpt.ts";
import type { Log } from "../common/log.ts";
import { sharePrefix } from "../common/topics.ts";
import type { FilterReport } from "./report.ts";

export function warnOfSharedFilters(filters: FilterReport[], log: Log): void {
  const need = "The broker must dispatch by topic, or each agent sees only some of a sensor's samples";
  for (const { filter } of filters.filter(({ filter }) => sharePrefix(filter))) {
    log("warn", `${excerpt(filter)} is a shared subscription. ${need}`);
  }
}

export function warnOfQuietFilters(filters: FilterReport[], log: Log): void {
  const advice = `Unless the sensor is slow, check the topic with "judder discover", and the broker's access rules`;
  for (const { filter } of filters.filter(({ delivered }) => !delivered)) {
    log("warn", `Nothing has arrived on ${excerpt(filter)} yet. ${advice}`);
  }
}
