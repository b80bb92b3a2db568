import type { Log } from "../../common/log.ts";
import { levelsOf, matchTopic } from "../../common/topics.ts";
import type { Config } from "../../config/schema/config.ts";
import type { Connection } from "../../mqtt/connection.ts";
import { Link } from "../../mqtt/link.ts";
import { filtersOf, writtenFilters } from "../../routing/rule.ts";
import { linesOf } from "./format.ts";
import type { CaptureOutput } from "./output.ts";
import type { CaptureEntry } from "./types.ts";

const TICK_MS = 1000;
/** Quiet after which the file says that the broker is still there, so that a cut file knows its silences. */
const ALIVE_EVERY_MS = 10_000;
/** As in the agent, a process that was frozen for longer has not been listening. */
const LONGEST_TICK_MS = 5000;
const SMALLEST_CLOCK_STEP_MS = 1000;
const MOST_TOPICS_KNOWN = 10_000;

/** Writes down what the agent would hear of a config's sensors, and when it could not have heard anything. */
export class CaptureRecorder {
  /** Rejects, with the cause, if the first attempt fails or the broker refuses every filter. */
  readonly ready: Promise<void>;
  readonly filters: string[];
  /** The config's own filters that no message has matched, retained ones aside. */
  readonly quietFilters: Set<string>;
  messages = 0;
  outages = 0;
  readonly #link: Link;
  readonly #output: Pick<CaptureOutput, "write" | "flush">;
  readonly #ownTopics: string;
  readonly #matching = new Map<string, string[]>();
  #timer: ReturnType<typeof setInterval> | undefined;
  /** The latest, even once it has ended. */
  #connection: Connection | undefined;
  #isUp = false;
  #refused = "";
  #latestLine = 0;
  /** The broker's packets so far, and a time before which it is known to have been there. */
  #heard = 0;
  #provenAt = 0;
  #askedAt = 0;
  /** One moment, by the wall clock and by the one that is never set. */
  #wall = Date.now();
  #steady = performance.now();

  constructor(config: Config, output: Pick<CaptureOutput, "write" | "flush">, log: Log) {
    this.filters = [...new Set(config.channels.flatMap(filtersOf).map(unshared))];
    this.quietFilters = new Set(config.channels.flatMap(writtenFilters).map(unshared));
    this.#output = output;
    this.#ownTopics = `${config.mqtt.prefix}/`;
    const ready = Promise.withResolvers<void>();
    this.ready = ready.promise;
    this.#write({ mark: "start", time: this.#now(), filters: this.filters });
    // The configured id and the session are the agent's, which would be thrown off the broker.
    this.#link = new Link({ ...config.mqtt, clientId: undefined, keepSessionHours: undefined }, {
      filters: this.filters,
      largestPacket: 16 * 2 ** 20 + config.limits.payloadBytes,
      log: (...line) => this.#timer !== undefined && log(...line),
      onMessage: (topic, payload, retained) => this.#take(topic, payload, retained),
      onReady: (connection) => {
        this.#connection = connection;
        const { refusedFilters, problem } = this.#link;
        if (this.#timer === undefined && problem) {
          if (this.filters.every((filter) => refusedFilters.includes(filter))) return ready.reject(new Error(problem));
          log("warn", problem);
        }
        this.#timer ??= setInterval(() => this.#tick(), TICK_MS);
        this.#isUp = true;
        this.#write({ mark: "up", time: this.#now() });
        this.#noteRefusals();
        this.#output.flush();
        ready.resolve();
      },
      onDown: (reason) => {
        ready.reject(new Error(`No connection to ${this.#link.url}: ${reason}`));
        if (!this.#isUp) return;
        this.outages++;
        this.#finishListening("down");
      },
    });
  }

  get url(): string {
    return this.#link.url;
  }

  get isConnected(): boolean {
    return this.#isUp;
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer);
    this.#link.isTaking = false;
    this.#finishListening("end");
    await this.#link.stop();
  }

  #take(topic: string, payload: Uint8Array, retained: boolean): void {
    const filters = this.#filtersMatching(topic);
    if (filters.length === 0) return;
    if (!retained) { for (const filter of filters) this.quietFilters.delete(filter); }
    this.messages++;
    this.#write({ topic, payload, time: this.#now(), retained });
  }

  /** The subscription may be wider than the filters, where those overlap. */
  #filtersMatching(topic: string): string[] {
    let filters = this.#matching.get(topic);
    if (filters) return filters;
    filters = topic.startsWith(this.#ownTopics) ? [] : this.filters.filter((filter) => matchTopic(filter, topic));
    if (this.#matching.size >= MOST_TOPICS_KNOWN) this.#matching.clear();
    if (topic.length <= 256) this.#matching.set(topic, filters);
    return filters;
  }

  #tick(): void {
    const now = this.#now();
    const { connection } = this.#link;
    if (connection) {
      this.#writeProof(ALIVE_EVERY_MS);
      // A link may die unnoticed, and the agent blames no sensor until the broker has answered.
      if (now - this.#latestLine >= TICK_MS) connection.ping();
      this.#askedAt = now;
      this.#noteRefusals();
    }
    this.#output.flush();
  }

  /** Says how long the broker is known to have been there, if that is some time past the latest line. */
  #writeProof(leastMs: number): void {
    const heard = this.#connection?.heard ?? this.#heard;
    if (heard !== this.#heard) this.#provenAt = this.#askedAt;
    this.#heard = heard;
    if (this.#isUp && this.#provenAt - this.#latestLine >= leastMs) {
      this.#write({ mark: "alive", time: this.#provenAt });
    }
  }

  #noteRefusals(): void {
    const filters = this.#link.refusedFilters;
    if (filters.join() === this.#refused) return;
    this.#refused = filters.join();
    this.#write({ mark: "refused", time: this.#now(), filters });
  }

  #finishListening(mark: "down" | "end"): void {
    const time = this.#now();
    this.#writeProof(1);
    this.#isUp = false;
    this.#write({ mark, time });
  }

  /** The time, after noting any that has passed without listening: the clock was set, or the process was frozen. */
  #now(): number {
    const [time, steady] = [Date.now(), performance.now()];
    const from = this.#wall + Math.round(Math.min(steady - this.#steady, LONGEST_TICK_MS));
    if (Math.abs(time - from) >= SMALLEST_CLOCK_STEP_MS) {
      this.#writeProof(1);
      this.#write({ mark: "jump", time, from });
      this.#provenAt = this.#askedAt = 0;
    }
    [this.#wall, this.#steady] = [time, steady];
    return time;
  }

  #write(entry: CaptureEntry): void {
    this.#latestLine = entry.time;
    this.#output.write(linesOf(entry));
  }
}

/** In a shared subscription's group, the recorder would take messages from the agent. */
function unshared(filter: string): string {
  return levelsOf(filter).join("/");
}
