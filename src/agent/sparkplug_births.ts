import type { Log } from "../common/log.ts";
import { RebirthRequests } from "../delivery/rebirth_requests.ts";
import type { Connection } from "../mqtt/connection.ts";
import { dataTopic, reachOf } from "../payload/sparkplug/topics.ts";
import type { OpenChannels } from "../watch/open_channels.ts";

/** Asks Sparkplug nodes for the births that the open channels lack, where the config allows it. */
export class SparkplugBirths {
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

  tick(connection: Connection): void {
    this.#open.router.sparkplug.askForBirths((node) => this.#requests.ask(connection, node));
  }
}
