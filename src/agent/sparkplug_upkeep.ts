import type { Log } from "../common/log.ts";
import { RebirthRequests } from "../delivery/rebirth_requests.ts";
import type { Connection } from "../mqtt/connection.ts";
import { dataTopic, reachOf } from "../payload/sparkplug/topics.ts";
import { filtersOf } from "../routing/rule.ts";
import type { OpenChannels } from "../watch/open_channels.ts";

/** What Sparkplug needs of a running agent, and a replay does without: asking for births, and bearing with quiet. */
export class SparkplugUpkeep {
  readonly #open: OpenChannels;
  readonly #requests: RebirthRequests;

  constructor(open: OpenChannels, log: Log) {
    this.#open = open;
    this.#requests = new RebirthRequests(log);
  }

  /** On a new connection or config. A node that reports by exception might otherwise say nothing for days. */
  greet(): void {
    const { router, channels } = this.#open;
    for (const { sensor } of channels.values()) router.sparkplug.wishForBirth(sensor);
    for (const rule of router.rules.filter(({ sampler }) => sampler)) {
      const { group, node, device } = reachOf(rule.filters[0]);
      if (group === "+" || node === "+") continue;
      router.sparkplug.wishForBirth({ rule, topic: dataTopic({ group, node, device }) });
    }
  }

  /** Call it before the channels' own tick. */
  tick(connection: Connection, seconds: number, refusedFilters: readonly string[]): void {
    const { router: { sparkplug }, channels } = this.#open;
    if (!sparkplug.isInUse) return;
    sparkplug.askForBirths((node) => this.#requests.ask(connection, node));
    for (const { sensor, silence } of channels.values()) {
      if (!sparkplug.isHolding(sensor)) continue;
      const hearsDeaths = !refusedFilters.some((filter) => filtersOf(sensor.rule.config).includes(filter));
      // A quiet that the sensor is known to live through is one of its ordinary gaps, and so never overdue.
      if (hearsDeaths) silence.longestGap = Math.max(silence.longestGap, silence.quiet + seconds);
    }
  }
}
