import { Buffer } from "node:buffer";
import { excerpt } from "../common/excerpt.ts";
import { messageOf } from "../common/input_error.ts";
import type { Log } from "../common/log.ts";
import { matchTopic } from "../common/topics.ts";
import type { Connection } from "./connection.ts";
import { type Cover, disjointCovers, overlap } from "./filters.ts";
import type { Request } from "./purposes.ts";

const FIRST_RETRY_MS = 2000;
const LONGEST_RETRY_MS = 60_000;

/** The filters that a session at the broker may hold, from this connection or an earlier one. */
export interface SessionFilters {
  readonly filters: ReadonlySet<string>;
  add(filter: string): void;
  delete(filter: string): void;
}

/** The subscriptions of one connection. Each filter has a SUBSCRIBE of its own, so that a refusal costs only itself. */
export class Subscriptions {
  /** The filters that the broker refuses. */
  readonly refused = new Set<string>();
  readonly #connection: Connection;
  readonly #log: Log;
  readonly #session: SessionFilters | undefined;
  readonly #granted = new Set<string>();
  /** Those that the latest wish has led to. */
  #wanted = new Set<string>();
  readonly #timers = new Set<ReturnType<typeof setTimeout>>();
  #work: Promise<void> = Promise.resolve();
  /** While some filters give way to others: the former, and the latest message that one of them took. */
  #handover: { former: string[]; latest?: { topic: string; payload: Uint8Array } } | undefined;

  constructor(connection: Connection, log: Log, session: SessionFilters | undefined) {
    this.#connection = connection;
    this.#log = log;
    this.#session = session;
    connection.ended.then(() => this.#timers.forEach(clearTimeout));
  }

  /**
   * Subscribes to these, and only then ends any others, so that no message falls between. Resolves once the broker has
   * answered for each.
   */
  set(filters: readonly string[], extras: readonly Request[]): Promise<void> {
    return this.#work = this.#work.then(() => this.#change(filters, extras));
  }

  /** During a handover, a broker may send a message for the old filter and at once again for the new. */
  isCopy(topic: string, payload: Uint8Array): boolean {
    const handover = this.#handover;
    if (!handover?.former.some((filter) => matchTopic(filter, topic))) return false;
    const isCopy = handover.latest?.topic === topic && Buffer.compare(handover.latest.payload, payload) === 0;
    handover.latest = isCopy ? undefined : { topic, payload };
    return isCopy;
  }

  async #change(filters: readonly string[], extras: readonly Request[]): Promise<void> {
    this.#timers.forEach(clearTimeout);
    this.#timers.clear();
    this.#wanted = new Set();
    const covers = disjointCovers(filters);
    const added = covers.filter(({ filter }) => !this.#granted.has(filter));
    const former = [...this.#granted].filter((old) => added.some(({ filter }) => overlap(old, filter)));
    this.#handover = former.length > 0 ? { former } : undefined;
    await Promise.all(covers.map((cover) => this.#subscribe(cover, FIRST_RETRY_MS)));
    const held = [...this.#wanted.intersection(this.#granted)];
    const uncovered = extras.filter(({ topic }) => !held.some((filter) => overlap(filter, topic)));
    await Promise.allSettled(uncovered.map((extra) => this.#ask(extra)));
    for (const filter of this.refused.difference(this.#wanted)) this.refused.delete(filter);
    const unwanted = this.#granted.union(this.#session?.filters ?? new Set<string>()).difference(this.#wanted);
    await Promise.allSettled([...unwanted].map((filter) => this.#leave(filter)));
    this.#handover = undefined;
  }

  async #ask({ purpose, topic }: Request): Promise<void> {
    this.#wanted.add(topic);
    if (this.#granted.has(topic)) return;
    await this.#connection.subscribe(purpose, topic);
    this.#granted.add(topic);
    this.#session?.add(topic);
  }

  async #leave(filter: string): Promise<void> {
    this.#granted.delete(filter);
    await this.#connection.unsubscribe(filter);
    this.#session?.delete(filter);
  }

  async #subscribe(cover: Cover, retryMs: number): Promise<void> {
    const { filter, members } = cover;
    try {
      await this.#ask({ purpose: "filter", topic: filter });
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
    const refusal = `The broker refuses ${excerpt(filter)}, so the filters under it are subscribed apart`;
    this.#log("warn", `${refusal}. Where they overlap, a message may count twice`);
    await Promise.all(covers.map((cover) => this.#subscribe(cover, FIRST_RETRY_MS)));
  }

  #retry(filter: string, reason: string, afterMs: number): void {
    if (!this.#wanted.has(filter) || !this.#connection.isOpen) return;
    if (!this.refused.has(filter)) {
      this.#log(
        "error",
        `The broker refuses the filter ${excerpt(filter)} (${reason}). Check its access rules; judder keeps trying`,
      );
    }
    this.refused.add(filter);
    const timer = setTimeout(() => {
      this.#timers.delete(timer);
      this.#subscribe({ filter, members: [filter] }, Math.min(2 * afterMs, LONGEST_RETRY_MS));
    }, afterMs);
    this.#timers.add(timer);
  }
}
