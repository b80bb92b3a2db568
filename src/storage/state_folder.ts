import { join } from "node:path";
import { fileTrouble } from "../common/files.ts";
import type { Log } from "../common/log.ts";
import { withoutRepeats } from "../common/quiet_log.ts";
import { release } from "../common/release.ts";
import { finishesWithin } from "../common/waiting.ts";
import { decodeRecord, encodeRecord, type StoredRecord } from "./record.ts";

/** A card that takes longer over one small file is failing, and must not hold up the alarms. */
const LONGEST_WRITE_MS = 10_000;

/** The folders in it, and what a damaged file in each costs. */
const COSTS = {
  channels: "Its channel starts afresh",
  incidents: "Its channel's latest incidents may open again",
  outbox: "Its event cannot be sent",
  notices: "Its notification cannot be sent",
  retained: "Some retained messages of former channels may stay at the broker",
  session: "The broker may go on sending what former filters took",
};

export type Shelf = keyof typeof COSTS;

/** Each file on these is written once. */
const QUEUES: Shelf[] = ["outbox", "notices"];

/** The `stateDir`, for one agent at a time. A failing disk is logged and reported, and never throws. */
export class StateFolder implements Disposable {
  /** Why the latest write failed, if it did. */
  problem: string | undefined;
  bytesWritten = 0;
  readonly #path: string;
  readonly #log: Log;
  readonly #quietLog: Log;
  #lock: Deno.FsFile | undefined;
  #stalled = false;

  /** Throws if another agent holds the folder. */
  constructor(path: string, log: Log) {
    this.#path = path;
    this.#log = log;
    this.#quietLog = withoutRepeats(log);
    try {
      this.#claim();
    } catch (error) {
      if (error instanceof FolderInUse) throw error;
      this.#failed(error);
    }
  }

  /** Each sound file on a shelf whose name has some start, in the order of their names. The others are set aside. */
  *read<Facts>(shelf: Shelf, start = ""): Generator<Required<StoredRecord<Facts>> & { name: string }> {
    for (const name of this.list(shelf).filter((name) => name.startsWith(start))) {
      if (name.endsWith(".tmp")) this.#quietly(() => Deno.removeSync(join(this.#path, shelf, name)));
      if (name.includes(".")) continue;
      try {
        yield {
          name,
          ...decodeRecord(Deno.readFileSync(join(this.#path, shelf, name))) as Required<StoredRecord<Facts>>,
        };
      } catch (error) {
        this.setAside(shelf, name, fileTrouble(error));
      }
    }
  }

  list(shelf: Shelf): string[] {
    try {
      return Array.from(Deno.readDirSync(join(this.#path, shelf)), ({ name }) => name).sort();
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound) && !this.problem) {
        this.#log("error", `Cannot read ${join(this.#path, shelf)}: ${fileTrouble(error)}`);
      }
      return [];
    }
  }

  setAside(shelf: Shelf, name: string, reason: string): void {
    const path = join(this.#path, shelf, name);
    const cost = COSTS[shelf];
    this.#log("error", `Cannot use the state file ${path}: ${reason}. It is set aside with the ending .bad. ${cost}`);
    this.#quietly(() => Deno.renameSync(path, `${path}.bad`));
  }

  /** Says whether the record is safely on disk. After a power cut, a file that was replaced is whole, old or new. */
  async write(shelf: Shelf, name: string, record: StoredRecord): Promise<boolean> {
    if (this.#stalled) return false;
    try {
      if (!this.#lock) this.#claim();
      const bytes = encodeRecord(record);
      const writing = writeFile(join(this.#path, shelf), name, bytes, !QUEUES.includes(shelf)).finally(() =>
        this.#stalled = false
      );
      if (!await finishesWithin(LONGEST_WRITE_MS, writing)) {
        this.#stalled = true;
        throw new Error("the disk does not answer");
      }
      this.bytesWritten += bytes.length;
      release(bytes);
      if (this.problem) this.#quietLog("info", `${this.#path} can be written again`);
      this.problem = undefined;
      return true;
    } catch (error) {
      this.#failed(error);
      return false;
    }
  }

  async remove(shelf: Shelf, name: string): Promise<void> {
    if (this.#stalled || !this.#lock) return;
    await Deno.remove(join(this.#path, shelf, name)).catch((error) =>
      error instanceof Deno.errors.NotFound || this.#failed(error)
    );
  }

  [Symbol.dispose](): void {
    this.#lock?.close();
    this.#lock = undefined;
  }

  /** The lock is on the folder itself, so it needs no writing, and the kernel frees it however the agent ends. */
  #claim(): void {
    Deno.mkdirSync(this.#path, { recursive: true });
    const folder = Deno.openSync(this.#path);
    if (!folder.tryLockSync) {
      this.#log(
        "info",
        `Deno ${Deno.version.deno} cannot try a lock, so a second judder on this stateDir is not refused`,
      );
    } else if (!folder.tryLockSync(true)) {
      folder.close();
      throw new FolderInUse(`Another judder is already using the stateDir ${this.#path}. Give each agent its own.`);
    }
    this.#lock = folder;
  }

  #quietly(tidy: () => void): void {
    try {
      tidy();
    } catch (error) {
      this.#failed(error);
    }
  }

  #failed(error: unknown): void {
    this.problem = `Cannot write to ${this.#path}: ${fileTrouble(error)}`;
    this.#quietLog(
      "error",
      `${this.problem}. Detection goes on, but a restart would forget baselines and unsent alarms`,
    );
  }
}

class FolderInUse extends Error {}

/** A file that replaces none is synced after it has its name, which spares the card one commit of its journal. */
async function writeFile(folder: string, name: string, bytes: Uint8Array, mayReplace: boolean): Promise<void> {
  const temporary = join(folder, `${name}.tmp`);
  if (!await Deno.stat(folder).catch(() => undefined)) {
    await Deno.mkdir(folder, { recursive: true });
    await sync(join(folder, ".."));
  }
  try {
    await Deno.writeFile(temporary, bytes);
    if (mayReplace) await sync(temporary);
    await Deno.rename(temporary, join(folder, name));
    if (!mayReplace) await sync(join(folder, name));
  } catch (error) {
    await Deno.remove(temporary).catch(() => {});
    throw error;
  }
  await sync(folder);
}

async function sync(path: string): Promise<void> {
  using file = await Deno.open(path);
  await file.sync();
}
