import { Buffer } from "node:buffer";
import { Allowance } from "../common/allowance.ts";
import { excerpt } from "../common/excerpt.ts";
import type { Log } from "../common/log.ts";
import { withoutRepeats } from "../common/quiet_log.ts";
import { isTopicText } from "../common/topics.ts";
import type { Connection } from "../mqtt/connection.ts";
import { rebirthRequest } from "../payload/sparkplug/message.ts";
import { type Address, commandTopic, nameOf } from "../payload/sparkplug/topics.ts";

/** The pause before a node is asked again. It doubles while asking does not help. */
const [FIRST_PAUSE_MS, LONGEST_PAUSE_MS] = [30_000, 3_600_000];
/** Over all nodes, since every host in the plant has to take in each birth. */
const [BURST, EVERY_MS] = [20, 200];
const MOST_REMEMBERED = 10_000;

/** Asks Sparkplug's edge nodes to publish their births again, and never often. */
export class RebirthRequests {
  readonly #log: Log;
  readonly #allowance = new Allowance(BURST, EVERY_MS);
  readonly #asked = new Map<string, { at: number; pause: number }>();

  constructor(log: Log) {
    this.#log = withoutRepeats(log);
  }

  /** Returns false if it is too soon. `now` is by the monotonic clock. */
  ask(connection: Pick<Connection, "publish">, node: Address, now: number = performance.now()): boolean {
    const topic = commandTopic(node);
    if (!isTopicText(topic)) return true;
    const last = this.#asked.get(topic);
    if (last && now < last.at + last.pause || !this.#allowance.take()) return false;
    const hasHelped = !last || now > last.at + 4 * last.pause;
    this.#asked.delete(topic);
    if (this.#asked.size >= MOST_REMEMBERED) this.#asked.delete(this.#asked.keys().next().value!);
    this.#asked.set(topic, { at: now, pause: hasHelped ? FIRST_PAUSE_MS : Math.min(2 * last.pause, LONGEST_PAUSE_MS) });
    this.#log("info", `Asking the edge node ${excerpt(nameOf(node))} for a rebirth`);
    // The link reports a refusal.
    connection.publish("rebirth", topic, Buffer.from(rebirthRequest(Date.now())), 0, false).catch(() => {});
    return true;
  }
}
