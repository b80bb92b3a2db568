import { setImmediate } from "node:timers";
import type { Receiver } from "../routing/router.ts";
import { WaitingSamples } from "./waiting_samples.ts";

const WINDOW_MS = 200;
/** 25,000 messages a second. Below that there is time to spare, and each sample is dealt with at once. */
const BUSY_MESSAGES_A_WINDOW = 5000;
const QUEUE_ROWS = 256;

/**
 * Under heavy load, lets each channel's samples wait briefly and go in together. Taking channels in turn a sample at a
 * time, the processor would spend half its time fetching their sums into its cache. No sample is dropped or reordered.
 */
export class Backlog {
  isBusy = false;
  readonly samples = new WaitingSamples();
  readonly #waiting: SampleQueue[] = [];
  #windowStart = 0;
  #messages = 0;
  #readAt: number | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** The time of a message that has just come. Under load, all that come in one read share one look at the clock. */
  arrival(): number {
    if (!this.isBusy) return Date.now();
    if (this.#readAt === undefined) setImmediate(() => this.#readAt = undefined);
    return this.#readAt ??= Date.now();
  }

  /** Counts a message that arrives at a time in milliseconds. A step of the clock costs one window. */
  countMessage(now: number): void {
    const elapsed = Math.abs(now - this.#windowStart);
    // A burst need not last a whole window to be known as one.
    if (++this.#messages < BUSY_MESSAGES_A_WINDOW && elapsed < WINDOW_MS) return;
    this.isBusy = elapsed < WINDOW_MS;
    this.#windowStart = now;
    this.#messages = 0;
  }

  enlist(queue: SampleQueue): void {
    this.#waiting.push(queue);
    this.#timer ??= setTimeout(() => this.flush(), WINDOW_MS);
  }

  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    while (this.#waiting.length > 0) this.#waiting.shift()!.leaveBacklog();
    this.samples.clear();
  }
}

type BatchReceiver = Receiver & Required<Pick<Receiver, "takeMany">>;

/** The samples that wait for one channel. */
export class SampleQueue<Target extends BatchReceiver = BatchReceiver> implements Receiver {
  readonly receiver: Target;
  readonly #backlog: Backlog;
  readonly #dimension: number;
  /** The place of its newest sample among those that wait. */
  #newest = 0;
  #count = 0;
  #isEnlisted = false;

  constructor(backlog: Backlog, dimension: number, receiver: Target) {
    this.#backlog = backlog;
    this.receiver = receiver;
    this.#dimension = dimension;
  }

  take(values: Float64Array, time: number): void {
    const backlog = this.#backlog;
    if (!backlog.samples.hasRoomFor(values)) backlog.flush();
    if (!this.#isEnlisted) {
      if (!backlog.isBusy) return this.receiver.take(values, time);
      this.#isEnlisted = true;
      backlog.enlist(this);
    }
    this.#newest = backlog.samples.add(values, time, this.#newest);
    if (++this.#count === QUEUE_ROWS) this.#drain();
  }

  takeMany(rows: Float64Array, count: number, times: Float64Array): void {
    this.#drain();
    this.receiver.takeMany(rows, count, times);
  }

  fallSilent(cause: string): void {
    this.#drain();
    this.receiver.fallSilent?.(cause);
  }

  leaveBacklog(): void {
    this.#isEnlisted = false;
    this.#drain();
  }

  #drain(): void {
    const count = this.#count;
    if (count === 0) return;
    const { samples } = this.#backlog;
    this.#count = 0;
    samples.gather(this.#newest, count, this.#dimension);
    this.receiver.takeMany(samples.rows, count, samples.times);
  }
}
