import type { Log } from "../common/log.ts";
import { RebirthRequests } from "../delivery/rebirth_requests.ts";
import type { Connection } from "../mqtt/connection.ts";
import { dataTopic, reachOf } from "../payload/sparkplug/topics.ts";
import { bearWithQuiet } from "../routing/sparkplug_quiet.ts";
import type { OpenChannels } from "../watch/open_channels.ts";

/** What Sparkplug needs of a running agent: asking for births, and bearing with quiet. */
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
    sparkplug.askForBirths((node) => this.#requests.ask(connection, node));
    bearWithQuiet(sparkplug, channels.values(), seconds, refusedFilters);
  }
}
