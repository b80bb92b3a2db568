import type { Receiver } from "../routing/router.ts";

const WINDOW_MS = 200;
/** 25,000 messages a second. Below that there is time to spare, and each sample is dealt with at once. */
const BUSY_MESSAGES_A_WINDOW = 5000;
const QUEUE_ROWS = 32;

/**
 * Under heavy load, lets each channel's samples wait briefly and go in together. Taking channels in turn a sample at a
 * time, the processor would spend half its time fetching their sums into its cache. No sample is dropped or reordered.
 */
export class Backlog {
  isBusy = false;
  readonly #waiting: SampleQueue[] = [];
  #windowStart = 0;
  #messages = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** Counts a message that arrives at a time in milliseconds. A step of the clock costs one window. */
  countMessage(now: number): void {
    this.#messages++;
    const elapsed = Math.abs(now - this.#windowStart);
    if (elapsed < WINDOW_MS) return;
    this.isBusy = this.#messages / elapsed >= BUSY_MESSAGES_A_WINDOW / WINDOW_MS;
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
    for (const queue of this.#waiting.splice(0)) queue.leaveBacklog();
  }
}

/** The samples that wait for one channel. */
export class SampleQueue<Target extends Receiver = Receiver> implements Receiver {
  readonly receiver: Target;
  readonly #backlog: Backlog;
  readonly #sample: Float64Array;
  /** Each row is a time, and then the values. */
  readonly #rows: Float64Array;
  #length = 0;
  #isEnlisted = false;

  constructor(backlog: Backlog, dimension: number, receiver: Target) {
    this.#backlog = backlog;
    this.receiver = receiver;
    this.#sample = new Float64Array(dimension);
    this.#rows = new Float64Array(QUEUE_ROWS * (1 + dimension));
  }

  take(values: Float64Array, time: number): void {
    if (!this.#isEnlisted) {
      if (!this.#backlog.isBusy) return this.receiver.take(values, time);
      this.#isEnlisted = true;
      this.#backlog.enlist(this);
    }
    const rows = this.#rows;
    rows[this.#length++] = time;
    for (let field = 0; field < values.length; field++) rows[this.#length++] = values[field];
    if (this.#length === rows.length) this.#drain();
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
    const rows = this.#rows;
    const sample = this.#sample;
    for (let at = 0; at < this.#length; at += 1 + sample.length) {
      for (let field = 0; field < sample.length; field++) sample[field] = rows[at + 1 + field];
      this.receiver.take(sample, rows[at]);
    }
    this.#length = 0;
  }
}
