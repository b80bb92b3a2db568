import { excerpt } from "../common/excerpt.ts";
import { messageOf } from "../common/input_error.ts";
import type { Log } from "../common/log.ts";
import type { Connection } from "./connection.ts";
import { type Cover, disjointCovers, overlap } from "./filters.ts";

const FIRST_RETRY_MS = 2000;
const LONGEST_RETRY_MS = 60_000;

/** The subscriptions of one connection. Each filter has a SUBSCRIBE of its own, so that a refusal costs only itself. */
export class Subscriptions {
  /** The filters that the broker refuses. */
  readonly refused = new Set<string>();
  readonly #connection: Connection;
  readonly #log: Log;
  readonly #granted: string[] = [];
  readonly #timers = new Set<ReturnType<typeof setTimeout>>();
  #ended = false;

  constructor(connection: Connection, log: Log) {
    this.#connection = connection;
    this.#log = log;
    connection.ended.then(() => {
      this.#ended = true;
      this.#timers.forEach(clearTimeout);
    });
  }

  /** Resolves once the broker has answered for each filter. `extras` are plain topics that may be refused. */
  async start(filters: readonly string[], extras: readonly string[]): Promise<void> {
    await Promise.all(disjointCovers(filters).map((cover) => this.#subscribe(cover, FIRST_RETRY_MS)));
    const uncovered = extras.filter((topic) => !this.#granted.some((filter) => overlap(filter, topic)));
    await Promise.allSettled(uncovered.map((topic) => this.#connection.subscribe(topic)));
  }

  async #subscribe(cover: Cover, retryMs: number): Promise<void> {
    const { filter, members } = cover;
    try {
      await this.#connection.subscribe(filter);
      this.#granted.push(filter);
      if (this.refused.delete(filter)) this.#log("info", `The broker now grants the filter ${excerpt(filter)}`);
    } catch (error) {
      if (!this.#connection.isOpen) return;
      if (members.length > 1) await this.#fallBackTo(cover);
      if (members.includes(filter)) this.#retry(filter, messageOf(error), retryMs);
    }
  }

  /** A wide filter may be refused where the narrower ones under it are allowed. */
  async #fallBackTo({ filter, members }: Cover): Promise<void> {
    const narrower = members.filter((member) => member !== filter);
    const covers = members.includes(filter)
      ? disjointCovers(narrower)
      : narrower.map((member) => ({ filter: member, members: [member] }));
    this.#log(
      "warn",
      `The broker refuses ${
        excerpt(filter)
      }, so the filters under it are subscribed apart. Where they overlap, a message may count twice`,
    );
    await Promise.all(covers.map((cover) => this.#subscribe(cover, FIRST_RETRY_MS)));
  }

  #retry(filter: string, reason: string, afterMs: number): void {
    if (!this.refused.has(filter)) {
      this.#log(
        "error",
        `The broker refuses the filter ${excerpt(filter)} (${reason}). Check its access rules; judder keeps trying`,
      );
    }
    this.refused.add(filter);
    if (this.#ended) return;
    const timer = setTimeout(() => {
      this.#timers.delete(timer);
      this.#subscribe({ filter, members: [filter] }, Math.min(2 * afterMs, LONGEST_RETRY_MS));
    }, afterMs);
    this.#timers.add(timer);
  }
}
