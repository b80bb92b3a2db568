import type { Log } from "../common/log.ts";
import type { Reason } from "../payload/types.ts";
import { describeRejection } from "../routing/rejection_text.ts";
import type { Rejection } from "../routing/router.ts";
import type { Counts } from "./report.ts";

/** A wildcard may bring endless topics with one fault. */
const TOPICS_LOGGED_PER_REASON = 20;
/** These are part of normal running. */
const EXPECTED: Reason[] = ["retained", "repeat", "no_match", "historical"];

/** Counts what could not be used, and logs the first case on each topic. */
export class Rejections {
  readonly counts: Counts<Reason> = {};
  readonly examples: Partial<Record<Reason, string>> = {};
  readonly #log: Log;
  readonly #loggedTopics: Partial<Record<Reason, Set<string>>> = {};
  #summarised: Counts<Reason> = {};

  constructor(log: Log) {
    this.#log = log;
  }

  add(rejection: Rejection<unknown>, channel: { rejected: Counts<Reason> } | undefined): void {
    const { reason, count, topic } = rejection;
    this.counts[reason] = (this.counts[reason] ?? 0) + count;
    if (channel) channel.rejected[reason] = (channel.rejected[reason] ?? 0) + count;
    const logged = this.#loggedTopics[reason] ??= new Set();
    if (logged.size >= TOPICS_LOGGED_PER_REASON || logged.has(topic)) return;
    logged.add(topic);
    const text = describeRejection(rejection);
    this.examples[reason] ??= text;
    this.#log(EXPECTED.includes(reason) ? "info" : "warn", text);
  }

  /** Logs one line with the counts since the last, if there are any to speak of. */
  summarise(): void {
    const news = (Object.entries(this.counts) as [Reason, number][])
      .map(([reason, count]) => [reason, count - (this.#summarised[reason] ?? 0)] as const)
      .filter(([reason, count]) => count > 0 && !EXPECTED.includes(reason));
    this.#summarised = { ...this.counts };
    if (news.length > 0) {
      this.#log("info", "Input that could not be used, since the last count", Object.fromEntries(news));
    }
  }
}
