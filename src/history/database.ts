import { DatabaseSync, type SQLInputValue, type StatementSync } from "node:sqlite";
import { messageOf } from "../common/input_error.ts";
import { SCHEMA, SCHEMA_VERSION } from "./schema.ts";

const PAGE_BYTES = 4096;

/**
 * The SQLite file, or its stand-in in memory.
 *
 * SQLite's own waits for the disk would stop the samples, for seconds on an SD card. So they are turned off, and `sync`
 * and `checkpoint` do the same waits in the same order, off the main thread.
 */
export class Database implements Disposable {
  readonly #path: string | undefined;
  readonly #sqlite: DatabaseSync;
  readonly #statements = new Map<string, StatementSync>();
  /** Kept open, since closing any handle of the file would drop SQLite's locks on it. */
  #file: Deno.FsFile | undefined;
  #isOpen = true;

  /** Throws if the file cannot be used. */
  constructor(path: string | undefined) {
    this.#path = path;
    this.#sqlite = new DatabaseSync(path ?? ":memory:");
    try {
      this.#prepare();
    } catch (error) {
      this[Symbol.dispose]();
      throw error;
    }
  }

  /** Bytes that hold rows. */
  get usedBytes(): number {
    return PAGE_BYTES * (this.value<number>("PRAGMA page_count")! - this.value<number>("PRAGMA freelist_count")!);
  }

  get fileBytes(): number {
    return PAGE_BYTES * this.value<number>("PRAGMA page_count")!;
  }

  /** Bytes of changes that wait for a checkpoint. */
  get logBytes(): number {
    return this.#path ? Deno.statSync(`${this.#path}-wal`).size : 0;
  }

  /** Gives the number of rows that it changed. */
  run(sql: string, ...values: SQLInputValue[]): number {
    return Number(this.#statement(sql).run(...bound(sql, values)).changes);
  }

  row<Row>(sql: string, ...values: SQLInputValue[]): Row | undefined {
    return this.#statement(sql).get(...bound(sql, values)) as Row | undefined;
  }

  rows<Row>(sql: string, ...values: SQLInputValue[]): Row[] {
    return this.#statement(sql).all(...bound(sql, values)) as Row[];
  }

  /** The first column of the first row. */
  value<Value>(sql: string, ...values: SQLInputValue[]): Value | undefined {
    return Object.values(this.row<object>(sql, ...values) ?? {})[0] ?? undefined;
  }

  /** Does all of the work or, if that throws, none. */
  transaction(work: () => void): void {
    this.begin();
    try {
      work();
      this.commit();
    } catch (error) {
      this.rollBack();
      throw error;
    }
  }

  begin(): void {
    this.#sqlite.exec("BEGIN IMMEDIATE");
  }

  commit(): void {
    this.#sqlite.exec("COMMIT");
  }

  /** Undoes the transaction, unless SQLite has, as it may when the disk is full. */
  rollBack(): void {
    try {
      if (this.#isOpen) this.#sqlite.exec("ROLLBACK");
    } catch (error) {
      if (!messageOf(error).includes("no transaction is active")) throw error;
    }
  }

  /** Hands some free pages back to the disk. */
  shrink(): void {
    this.#sqlite.exec("PRAGMA incremental_vacuum(64)");
  }

  /** Resolves when all that is committed would outlive a power cut. */
  async sync(): Promise<void> {
    if (!this.#path) return;
    using log = await Deno.open(`${this.#path}-wal`);
    await log.syncData();
  }

  /** Moves the log into the file. Nothing may be written until it resolves. */
  async checkpoint(): Promise<void> {
    if (!this.#file) return;
    await this.sync();
    const { log, checkpointed } = this.row<Record<string, number>>("PRAGMA wal_checkpoint(PASSIVE)")!;
    await this.#file.syncData();
    // Another program is reading, and needs the log.
    if (checkpointed < log) return;
    this.row("PRAGMA wal_checkpoint(TRUNCATE)");
    await this.sync();
  }

  [Symbol.dispose](): void {
    if (this.#isOpen) this.#sqlite.close();
    this.#isOpen = false;
    this.#file?.close();
    this.#file = undefined;
  }

  #prepare(): void {
    const version = this.value<number>("PRAGMA user_version")!;
    if (version > SCHEMA_VERSION) throw new Error(`its version is ${version}, from a newer judder`);
    if (version === 0) this.#sqlite.exec(`PRAGMA page_size = ${PAGE_BYTES}; PRAGMA auto_vacuum = INCREMENTAL`);
    this.#sqlite.exec(`
      PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF; PRAGMA wal_autocheckpoint = 0;
      PRAGMA cache_size = -1024; PRAGMA temp_store = MEMORY`);
    // Written even when it is the same, which shows at once whether the file can be.
    this.transaction(() => this.#sqlite.exec(`${version === 0 ? SCHEMA : ""} PRAGMA user_version = ${SCHEMA_VERSION}`));
    if (this.#path) this.#file = Deno.openSync(this.#path);
  }

  #statement(sql: string): StatementSync {
    if (!this.#statements.has(sql)) this.#statements.set(sql, this.#sqlite.prepare(sql));
    return this.#statements.get(sql)!;
  }
}

/** Deno 2.4 binds ?1, ?2 and so on only by name. */
function bound(sql: string, values: SQLInputValue[]): SQLInputValue[] {
  if (!sql.includes("?1")) return values;
  return [Object.fromEntries(values.map((value, at) => [`?${at + 1}`, value]))] as never;
}

export function bytesOf(values: Float32Array): Uint8Array {
  return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
}

export function floatsOf(bytes: Uint8Array | null): Float32Array {
  if (!bytes) return new Float32Array();
  // Thousands of small buffers make the garbage collector's pauses long, so a copy is made only where it must be.
  return new Float32Array((bytes.byteLength === bytes.buffer.byteLength ? bytes : bytes.slice()).buffer);
}
