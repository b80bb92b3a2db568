import { excerpt } from "../common/excerpt.ts";
import type { Log } from "../common/log.ts";
import { keyOf, policyOf, type Purpose, type Request } from "./purposes.ts";

const HANGS_UP = "it hangs up each time";
/** While new topics of a kind are refused one after another, this often one has its turn. */
const TURN_MS = 60_000;
const MOST_REMEMBERED = 20_000;
/** A broker that was away after hanging up has more likely restarted than objected. */
const STRIKE_BEFORE_AN_OUTAGE = 0.34;

/** A connection that the broker ended while requests waited for its answer. */
export interface HangUp {
  unanswered: Request[];
  /** Why, if the broker gave a reason that can only be about a request. */
  reason: string | undefined;
  /** Whether the next attempt to connect failed. */
  beganOutage: boolean;
}

/** The broker's record with one purpose. */
interface Standing {
  accepted: Set<string>;
  strikes: Map<string, number>;
  /** Topics that it hangs up over. Each stays here after its rest, until the broker takes it. */
  barred: Map<string, { until: number; times: number; reason: string }>;
  /** Until then, only the topics that it has accepted are tried. */
  pausedUntil: number;
  refusal?: { topic: string; sentence: string };
}

/**
 * What a broker refuses, or hangs up over as RabbitMQ and AWS do, across connections. A request that it hung up over
 * alone, often enough, is left alone for a while, so that the agent can stay connected.
 */
export class Objections {
  readonly #standings = new Map<Purpose, Standing>();
  readonly #log: Log;

  constructor(log: Log) {
    this.#log = log;
  }

  /** A sentence for each optional thing that the broker refuses. */
  get problems(): string[] {
    return [...this.#standings.values()].flatMap(({ refusal }) => refusal?.sentence ?? []);
  }

  /** Why a request must not be sent for now, if it must not. */
  barOn({ purpose, topic }: Request): string | undefined {
    const { barred, accepted, pausedUntil } = this.#standingOf(purpose);
    if (barred.size === 0) return undefined;
    const [bar, now] = [barred.get(topic), performance.now()];
    if (bar && now < bar.until) return bar.reason;
    return now < pausedUntil && !accepted.has(topic) ? HANGS_UP : undefined;
  }

  /** Whether a request must go alone, so that a hang-up can be laid at its door. */
  suspects({ purpose, topic }: Request): boolean {
    const { strikes, barred, accepted } = this.#standingOf(purpose);
    return strikes.has(topic) || barred.size > 0 && !accepted.has(topic);
  }

  accepted({ purpose, topic }: Request): void {
    const standing = this.#standingOf(purpose);
    if (standing.accepted.size >= MOST_REMEMBERED) standing.accepted.clear();
    standing.accepted.add(topic);
    standing.strikes.delete(topic);
    // Its rights have changed, so the others deserve another try.
    if (standing.barred.has(topic)) standing.barred.clear();
    if (standing.refusal?.topic === topic) standing.refusal = undefined;
  }

  refused({ purpose, topic }: Request, reason: string): void {
    const standing = this.#standingOf(purpose);
    const { verb, cost } = policyOf(purpose);
    if (!standing.barred.has(topic)) standing.strikes.delete(topic);
    if (!verb || standing.refusal) return;
    const sentence = `The broker does not let judder ${verb} ${excerpt(topic, 250)} (${reason}). ${cost}`;
    standing.refusal = { topic, sentence: `${sentence}. Watching goes on.` };
    this.#log("warn", `${sentence}. Watching goes on. Reload judder once that is allowed`);
  }

  hungUp({ unanswered, reason, beganOutage }: HangUp): void {
    const isAlone = new Set(unanswered.map(keyOf)).size === 1;
    for (const request of isAlone ? unanswered.slice(0, 1) : unanswered) {
      const { strikes, barred } = this.#standingOf(request.purpose);
      const needed = policyOf(request.purpose).strikes;
      const weight = reason ? needed : beganOutage ? STRIKE_BEFORE_AN_OUTAGE : barred.size > 0 ? needed : 1;
      const count = (strikes.get(request.topic) ?? 0) + (isAlone ? weight : 0);
      if (strikes.size >= MOST_REMEMBERED) strikes.clear();
      strikes.set(request.topic, count);
      if (isAlone && count >= needed) this.#bar(request, reason ? `it hangs up, saying: ${reason}` : HANGS_UP);
    }
  }

  /** Has everything tried again. What was suspect stays so. */
  forgive(): void {
    for (const standing of this.#standings.values()) {
      standing.barred.clear();
      standing.refusal = undefined;
    }
  }

  #bar(request: Request, reason: string): void {
    const { purpose, topic } = request;
    const standing = this.#standingOf(purpose);
    const { barred, accepted } = standing;
    const [first, longest] = policyOf(purpose).restMs;
    const times = barred.get(topic)?.times ?? 0;
    const restMs = Math.min(first * 2 ** times, longest);
    const sharesTurns = purpose !== "filter" && barred.size > (barred.has(topic) ? 1 : 0);
    // A rest outlasts two rounds of turns, which leaves half of them to the topics that have had none.
    const until = performance.now() + Math.max(restMs, sharesTurns ? 2 * TURN_MS * (barred.size + 1) : 0);
    accepted.delete(topic);
    barred.set(topic, { until, times: times + 1, reason });
    if (sharesTurns) standing.pausedUntil = performance.now() + (accepted.size > 0 ? TURN_MS : first);
    this.refused(request, reason);
  }

  #standingOf(purpose: Purpose): Standing {
    if (!this.#standings.has(purpose)) {
      this.#standings.set(purpose, { accepted: new Set(), strikes: new Map(), barred: new Map(), pausedUntil: 0 });
    }
    return this.#standings.get(purpose)!;
  }
}
