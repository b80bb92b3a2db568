import { join } from "node:path";
import { fileTrouble } from "../common/files.ts";
import type { Log } from "../common/log.ts";
import { withoutRepeats } from "../common/quiet_log.ts";
import { release } from "../common/release.ts";
import { finishesWithin, nextTurn } from "../common/waiting.ts";
import { Database } from "./database.ts";
import { expireHours, makeRoom, type Steps, tidy } from "./tidying.ts";
import { DAY_MS } from "./types.ts";

/** Work gives way to the samples after this long. A message takes a few turns of the event loop to come in. */
const SLICE_MS = 2;
const SLICES_A_COMMIT = 50;
const RETRY_MS = 30_000;
const LONGEST_STOP_MS = 10_000;
const LONGEST_READ_WAIT_MS = 300;
/** The default cap in a `stateDir`, and in memory. */
const [DISK_MEGABYTES, MEMORY_MEGABYTES] = [250, 10];
/** The log is moved into the file at this size, or at an eighth of the cap. */
const LOG_BYTES = 2 ** 21;
/** What may wait in memory for a database that does not take it. */
const MOST_WAITING_BYTES = 2 ** 23;
const FULL_COMMIT_BYTES = 2 ** 20;
const BYTES_A_WRITE = 500;
/** Those of the minutes between two commits, and some to spare. */
const MOST_CHORES = 10;

export interface HistoryOptions {
  stateDir: string | undefined;
  maxMegabytes?: number;
  log: Log;
  /** Called when the database has been opened afresh, or writes were dropped, so that it may lack what it was told. */
  onGap?(): void;
}

/** The history cannot be read just now. */
export class HistoryUnavailable extends Error {}

interface Write {
  apply(database: Database): void;
  bytes: number;
  isRoutine: boolean;
  /** An array that is of no more use once it is stored. */
  spent?: ArrayBufferView;
}

/**
 * Reads and writes the database in short slices, between the samples. Whatever is wrong with it is logged and reported,
 * and only a reader ever gets an error.
 */
export class History {
  /** Why the history is not being kept, while it is not. */
  problem: string | undefined;
  /** Says that a damaged file was set aside, for as long as the agent runs. */
  loss: string | undefined;
  readonly #options: HistoryOptions;
  readonly #path: string | undefined;
  readonly #quietLog: Log;
  readonly #logBytes: number;
  readonly #mostBytes: number;
  #database: Database | undefined;
  #writes: Write[] = [];
  #waitingBytes = 0;
  #hasGap = false;
  #chores: Steps[] = [];
  #expiredAt = -Infinity;
  #working: Promise<void> | undefined;
  #retryAt = 0;
  #isStopping = false;

  constructor(options: HistoryOptions) {
    const { stateDir, maxMegabytes = stateDir ? DISK_MEGABYTES : MEMORY_MEGABYTES } = options;
    this.#options = options;
    this.#path = stateDir && join(stateDir, "history.db");
    this.#quietLog = withoutRepeats(options.log);
    this.#logBytes = Math.min(LOG_BYTES, maxMegabytes * 1e6 / 8);
    // The log passes its size by one commit before it is moved.
    this.#mostBytes = maxMegabytes * 1e6 - (stateDir ? 3 * this.#logBytes : 0);
    this.#open();
  }

  /** Whether it may lack something that it has been told. */
  get isBehind(): boolean {
    return this.#writes.length > 0 || this.#hasGap || this.problem !== undefined;
  }

  /** Queues a write that holds some bytes. If too much waits, routine ones are dropped first. */
  write(apply: Write["apply"], { bytes = 0, isRoutine = false, spent }: Partial<Write> = {}): void {
    this.#writes.push({ apply, bytes: bytes + BYTES_A_WRITE, isRoutine, spent });
    this.#waitingBytes += bytes + BYTES_A_WRITE;
    if (this.#waitingBytes > MOST_WAITING_BYTES) this.#shed();
  }

  /** Whether so much waits that a commit now wastes little of the card, and spares memory. */
  get isWorthACommit(): boolean {
    return this.#waitingBytes >= FULL_COMMIT_BYTES;
  }

  /** Whether it is at work, and a whole commit waits behind that. */
  get isSwamped(): boolean {
    return this.#working !== undefined && this.isWorthACommit;
  }

  /** Queues the upkeep of one minute. */
  tidy(now: number): void {
    if (!this.#database || this.#chores.length >= MOST_CHORES) return;
    this.#chores.push(tidy(this.#database, now, this.#mostBytes));
    if (Math.abs(now - this.#expiredAt) < DAY_MS) return;
    this.#expiredAt = now;
    this.#chores.push(expireHours(this.#database, now));
  }

  /** Starts on what is queued. Resolves when that is done, or has failed. */
  flush(): Promise<void> {
    const isDue = this.#writes.length + this.#chores.length > 0 || this.problem !== undefined;
    if (isDue && performance.now() >= this.#retryAt) {
      this.#working ??= this.#work().catch((error) => this.#failed(error)).finally(() => this.#working = undefined);
    }
    return this.#working ?? Promise.resolve();
  }

  /** Answers from all that has been queued too, as far as a slice of writing goes. Throws `HistoryUnavailable`. */
  read<Result>(query: (database: Database) => Result): Result {
    this.flush();
    const database = this.#database;
    if (!database) throw new HistoryUnavailable(this.problem ?? "The agent is stopping");
    try {
      return query(database);
    } catch (error) {
      // A reader's own mistake must not stop the writing.
      if (!isOfDatabase(error)) throw error;
      this.#failed(error);
      throw new HistoryUnavailable(`Cannot read the history: ${fileTrouble(error)}`);
    }
  }

  /** The same, after a short wait for what is queued behind a slow disk. */
  async readLatest<Result>(query: (database: Database) => Result): Promise<Result> {
    if (this.#writes.length > 0) await finishesWithin(LONGEST_READ_WAIT_MS, this.flush());
    return this.read(query);
  }

  /** The same as `read`, for a query that yields wherever it may be paused. */
  async readInSteps<Result>(query: (database: Database) => Generator<void, Result>): Promise<Result> {
    const [database, steps] = this.read((database) => [database, query(database)] as const);
    for (;; await nextTurn()) {
      if (database !== this.#database) throw new HistoryUnavailable("The history was closed");
      const step = this.read(() => sliceOf(steps));
      if (step.done) return step.value;
    }
  }

  /** Writes what waits, and closes the database. */
  async stop(): Promise<void> {
    this.#isStopping = true;
    const finish = async (): Promise<void> => {
      await this.#working;
      this.#retryAt = 0;
      await this.flush();
      await this.#database?.checkpoint();
    };
    await finishesWithin(LONGEST_STOP_MS, finish().catch((error) => this.#failed(error)));
    this.#retryAt = Infinity;
    this.#close();
  }

  async #work(): Promise<void> {
    if (!this.#database && !this.#open()) return;
    const database = this.#database!;
    do {
      await this.#commitSome(database);
      if (database !== this.#database) return;
      if (this.#chores.length === 0 && this.#writes.length === 0) await database.sync();
      if (database.logBytes > this.#logBytes) await database.checkpoint();
      if (this.#writes.length + this.#chores.length > 0) await nextTurn();
    } while (database === this.#database && this.#writes.length + (this.#isStopping ? 0 : this.#chores.length) > 0);
    if (database !== this.#database) return;
    if (this.problem) this.#quietLog("info", "The history is being kept again");
    this.problem = undefined;
    if (this.#hasGap && !this.#isStopping) this.#options.onGap?.();
    this.#hasGap = false;
  }

  /** Several slices share a transaction, since each commit writes the same few pages again. */
  async #commitSome(database: Database): Promise<void> {
    const taken: Write[] = [];
    const steps = this.#steps(database, taken);
    database.begin();
    try {
      for (let slices = 1; !sliceOf(steps).done && slices < SLICES_A_COMMIT; slices++) {
        await nextTurn();
        if (database !== this.#database) throw new Error("it was closed");
      }
      database.commit();
    } catch (error) {
      this.#writes.unshift(...taken);
      this.#waitingBytes += taken.reduce((sum, { bytes }) => sum + bytes, 0);
      if (database !== this.#database) return;
      database.rollBack();
      throw error;
    }
    for (const { spent } of taken) if (spent) release(spent);
  }

  /** The writes, which it moves to `taken`, and then the chores. It ends early rather than keep news uncommitted. */
  *#steps(database: Database, taken: Write[]): Steps {
    let hasNews = false;
    for (let bytes = 0; this.#writes.length > 0; yield) {
      if (bytes >= this.#logBytes / 2) return;
      const write = this.#writes.shift()!;
      taken.push(write);
      bytes += write.bytes;
      this.#waitingBytes -= write.bytes;
      hasNews ||= !write.isRoutine;
      this.#apply(write, database);
    }
    if (this.#chores.length === 0 && database.usedBytes > this.#mostBytes) {
      this.#chores.push(makeRoom(database, Date.now(), this.#mostBytes));
    }
    while (!hasNews && this.#writes.length === 0 && this.#chores.length > 0) {
      if (this.#chores[0].next().done) this.#chores.shift();
      yield;
    }
  }

  /** A write that no database would take must not block those behind it. */
  #apply({ apply }: Write, database: Database): void {
    try {
      apply(database);
    } catch (error) {
      if (isOfDatabase(error) && !/constraint|too big/.test(fileTrouble(error))) throw error;
      this.#quietLog("error", `The history leaves out something that it cannot store: ${fileTrouble(error)}`);
    }
  }

  #shed(): void {
    const [routine, others] = [true, false].map((kind) => this.#writes.filter(({ isRoutine }) => isRoutine === kind));
    const dropped = new Set<Write>();
    for (const write of [...routine, ...others]) {
      if (this.#waitingBytes <= 0.75 * MOST_WAITING_BYTES) break;
      dropped.add(write);
      this.#waitingBytes -= write.bytes;
    }
    this.#writes = this.#writes.filter((write) => !dropped.has(write));
    this.#hasGap = true;
    this.#quietLog("warn", "The history does not keep up, so the oldest of what waits for it is dropped");
  }

  #open(): boolean {
    try {
      this.#database = new Database(this.#path);
    } catch (error) {
      this.#failed(error);
    }
    return this.#database !== undefined;
  }

  #close(): void {
    this.#chores = [];
    try {
      this.#database?.[Symbol.dispose]();
    } catch (error) {
      this.#quietLog("error", `Cannot close the history: ${fileTrouble(error)}`);
    }
    this.#database = undefined;
  }

  #failed(error: unknown): void {
    const where = this.#path ?? "the history in memory";
    // A chore that was rolled back would go on as if it had not been.
    this.#chores = [];
    this.#retryAt = Math.max(this.#retryAt, performance.now() + RETRY_MS);
    if (isDamage(error) && this.#setAside()) {
      // Damage that comes back is a failing card, and not worth trying again at once.
      if (!this.loss) this.#retryAt = 0;
      const damage = `${where} was damaged: ${fileTrouble(error)}`;
      this.loss = `${damage}. It is set aside with the ending .bad, and the history starts afresh`;
      this.problem = "The history is starting afresh";
      return this.#quietLog("error", this.loss);
    }
    const hint = /readonly/.test(fileTrouble(error)) ? " (check its -wal and -shm files too)" : "";
    this.problem = `Cannot keep the history in ${where}: ${fileTrouble(error)}${hint}`;
    this.#quietLog("warn", `${this.problem}. Detection and delivery go on`);
  }

  #setAside(): boolean {
    this.#close();
    this.#hasGap = true;
    try {
      if (this.#path) Deno.renameSync(this.#path, `${this.#path}.bad`);
      return true;
    } catch {
      return false;
    }
  }
}

function isOfDatabase(error: unknown): boolean {
  return (error as { code?: string }).code === "ERR_SQLITE_ERROR" || isDamage(error);
}

function isDamage(error: unknown): boolean {
  return error instanceof SyntaxError || /malformed|not a database|no such (table|column)/.test(fileTrouble(error));
}

function sliceOf<Result>(steps: Generator<void, Result>): IteratorResult<void, Result> {
  for (const until = performance.now() + SLICE_MS;;) {
    const step = steps.next();
    if (step.done || performance.now() >= until) return step;
  }
}
