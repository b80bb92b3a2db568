import type { Log } from "../common/log.ts";
import { RebirthRequests } from "../delivery/rebirth_requests.ts";
import type { Connection } from "../mqtt/connection.ts";
import { dataTopic, reachOf } from "../payload/sparkplug/topics.ts";
import type { OpenChannels } from "../watch/open_channels.ts";

const LONGEST_FIRST_QUIET = 3600;

/** What Sparkplug needs of a running agent: asking for births, and bearing with a lone birth. */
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
  tick(connection: Connection): void {
    const { router: { sparkplug }, channels } = this.#open;
    sparkplug.askForBirths((node) => this.#requests.ask(connection, node));
    if (!sparkplug.isInUse) return;
    // One sample is no habit, so such a channel has a fixed wait. A birth whose values stand must not run into it.
    for (const { sensor, samplesEver, silence } of channels.values()) {
      if (samplesEver > 1 || sensor.rule.config.silentAfterSeconds !== undefined) continue;
      if (sparkplug.isHolding(sensor)) silence.quiet = Math.min(silence.quiet, LONGEST_FIRST_QUIET);
    }
  }
}
