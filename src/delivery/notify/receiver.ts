import { Allowance } from "../../common/allowance.ts";
import { excerpt } from "../../common/excerpt.ts";
import type { Log } from "../../common/log.ts";
import { withoutRepeats } from "../../common/quiet_log.ts";
import type { IncidentEvent } from "../../condition/types.ts";
import type { ReceiverConfig } from "../../config/schema/config.ts";
import type { Entry, Outbox, OutboxEvent } from "../../storage/outbox.ts";
import type { Destination } from "../destination.ts";
import { messageAbout, type Sender } from "./message.ts";
import { type Answer, post } from "./webhook.ts";

/** A message waits for so long a lull, after one event and after several, so that a storm is one message. */
const [LULL_MS, LULL_IN_A_STORM_MS] = [2000, 5000];
/** But no longer than this. Sensors that fail together fall overdue as far apart as their reports are. */
const [LONGEST_GATHERING_MS, LONGEST_FOR_SILENCE_MS] = [10_000, 120_000];
/** Telegram's 20 a minute in a group is the strictest of the services' limits. */
const [BURST, SUSTAINED_EVERY_MS] = [15, 20_000];
const [FIRST_RETRY_MS, LONGEST_RETRY_MS, LONGEST_AFTER_REFUSAL_MS] = [1000, 120_000, 900_000];
const TRIES_THAT_LAST = 3;
const MOST_EVENTS = 1000;
/** Statuses that may be about this message, and not about all. */
const OF_THE_MESSAGE = [400, 413, 422];

export interface ReceiverContext {
  sender(): Sender;
  isMuted(event: OutboxEvent): boolean;
  log: Log;
}

/** Takes events from an outbox of its own to one webhook, with one request at a time. */
export class Receiver implements Destination, Disposable {
  readonly config: ReceiverConfig;
  readonly outbox: Outbox;
  problem: string | undefined;
  sent = 0;
  /** The request that is under way. */
  posting: Promise<void> | undefined;
  readonly #context: ReceiverContext;
  readonly #log: Log;
  readonly #stop = new AbortController();
  readonly #allowance = new Allowance(BURST, SUSTAINED_EVERY_MS);
  /** When each event was first free to go. */
  readonly #seenAt = new WeakMap<Entry, number>();
  /** Those that were refused even alone. They wait behind the rest, with all that follows of their incidents. */
  readonly #refused = new WeakSet<Entry>();
  #most = MOST_EVENTS;
  #failures = 0;
  #retryAt = 0;

  constructor(config: ReceiverConfig, outbox: Outbox, context: ReceiverContext) {
    this.config = config;
    this.outbox = outbox;
    this.#context = context;
    this.#log = withoutRepeats(context.log);
    // What a restart found has waited enough, and an agent that keeps crashing must still get it out.
    for (const entry of outbox.entries) this.#seenAt.set(entry, -Infinity);
  }

  send(): void {
    const due = this.#due();
    if (due.length === 0 || this.#failures === 0 && (this.#isGathering(due) || !this.#allowance.take())) return;
    this.#start(due);
  }

  /** Sends what is still gathering, too. */
  async drained(): Promise<void> {
    await this.posting;
    const due = this.#due();
    if (due.length > 0) await this.#start(due);
  }

  /** Ends its request. What that held stays in the outbox. */
  [Symbol.dispose](): void {
    this.#stop.abort();
  }

  #due(): Entry[] {
    if (this.posting || this.#stop.signal.aborted || performance.now() < this.#retryAt) return [];
    const free = [...this.outbox.entries].filter((entry) => entry.released && !this.#context.isMuted(entry));
    const held = new Set(free.filter((entry) => this.#refused.has(entry)).map(({ incident }) => incident));
    const untried = free.filter(({ incident }) => !held.has(incident));
    return (untried.length > 0 ? untried : free).slice(0, this.#most);
  }

  #isGathering(due: Entry[]): boolean {
    const now = performance.now();
    const ages = due.map((entry) => {
      if (!this.#seenAt.has(entry)) this.#seenAt.set(entry, now);
      return now - this.#seenAt.get(entry)!;
    });
    return Math.min(...ages) < (due.length > 1 ? LULL_IN_A_STORM_MS : LULL_MS) &&
      due.every(({ kind }, at) => ages[at] < (kind === "silent" ? LONGEST_FOR_SILENCE_MS : LONGEST_GATHERING_MS));
  }

  #start(entries: Entry[]): Promise<void> {
    return this.posting = this.#deliver(entries).finally(() => this.posting = undefined);
  }

  async #deliver(entries: Entry[]): Promise<void> {
    const events = entries.map(({ payload }): IncidentEvent => ({ ...JSON.parse(payload), whileMuted: undefined }));
    const answer = await post(this.config, messageAbout(events, this.#context.sender()), this.#stop.signal);
    if (!answer.isTaken) return this.#stop.signal.aborted ? undefined : this.#failed(answer, entries);
    entries.forEach((entry) => this.outbox.remove(entry));
    if (this.#failures > 0) this.#log("info", `Receiver ${excerpt(this.config.name!)} takes notifications again`);
    this.sent++;
    [this.#failures, this.#most, this.problem] = [0, MOST_EVENTS, undefined];
  }

  #failed({ status = 500, text, retryAfterMs = 0 }: Answer, entries: Entry[]): void {
    const isRefusal = status < 500 && status !== 408 && status !== 429;
    const backoff = Math.min(
      FIRST_RETRY_MS * 2 ** this.#failures++,
      isRefusal ? LONGEST_AFTER_REFUSAL_MS : LONGEST_RETRY_MS,
    );
    this.#retryAt = performance.now() + Math.max(backoff, retryAfterMs);
    if (OF_THE_MESSAGE.includes(status)) {
      this.#most = Math.ceil(entries.length / 2);
      if (entries.length === 1) this.#refused.add(entries[0]);
    }
    const isLasting = isRefusal || this.#failures >= TRIES_THAT_LAST || retryAfterMs > LONGEST_RETRY_MS;
    const trouble = `Cannot notify ${excerpt(this.config.name!)}`;
    if (isLasting) this.problem = `${trouble}: ${text}`;
    // The answer stays out of the sentence, as it may differ each time.
    this.#log(isLasting ? "error" : "warn", `${trouble}${isLasting ? "" : " yet"}. judder keeps trying`, {
      answer: text,
    });
  }
}
