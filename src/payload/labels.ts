import { digest } from "../common/digest.ts";
import { excerpt } from "../common/excerpt.ts";
import { type TimeUnit, toMilliseconds } from "../common/time.ts";
import type { Batch } from "./batch.ts";
import { leavesOf, Path } from "./path.ts";
import { type PayloadSettings, Refusal } from "./types.ts";

const LONGEST_KEY = 64;
const LONGEST_DEVICE = 128;
const LONGEST_TIME = 64;

/** Says that a path is absent, and which keys came instead. */
export function describeAbsence(path: Path, item: unknown): string {
  const keys = [...leavesOf(item, 21).keys()].map((key) => excerpt(key, 60));
  const found = keys.length > 20 ? `${keys.slice(0, 20).join(", ")} and more` : keys.join(", ") || "none";
  return `it has no ${excerpt(path.text)}; its keys are ${found}`;
}

/** The value at a path without which a message is of no use. */
export function valueAt(path: Path, root: unknown): unknown {
  const value = path.get(root);
  if (value === undefined) throw new Refusal("absent_field", describeAbsence(path, root));
  return value;
}

/** Reads what an item, or else the message around it, says about its samples: whether they count, whose, and when. */
export class Labels {
  /** False when the settings ask for none of this. */
  readonly wanted: boolean;
  /** The key that the `*` of `items` stands for, while the items under it are read. */
  key: string | undefined;
  readonly #where: [Path, string][];
  readonly #ignored: Set<string | undefined> | undefined;
  readonly #device: Path | undefined;
  readonly #time: Path | undefined;
  readonly #timeUnit: TimeUnit;
  readonly #dedupe: Path | undefined;
  #longDevice = ["", ""];

  constructor({ where = {}, device, ignoreDevices, time, timeUnit = "auto", dedupe }: PayloadSettings) {
    this.#where = Object.entries(where).map(([path, value]) => [new Path(path), String(value)]);
    [this.#device, this.#time, this.#dedupe] = [device, time, dedupe].map((path) => path ? new Path(path) : undefined);
    this.#ignored = ignoreDevices && new Set(ignoreDevices);
    this.#timeUnit = timeUnit;
    this.wanted = Boolean(this.#where.length > 0 || device || time || dedupe);
  }

  /** The positions in a row that hold labels, not fields. */
  get cells(): Set<number> {
    const paths = [this.#device, this.#time, this.#dedupe, ...this.#where.map(([path]) => path)];
    return new Set(paths.flatMap((path) => path?.index ?? []));
  }

  passes(item: unknown, root: unknown): boolean {
    return this.#where.every(([path, wanted]) => plainText(path.get(item) ?? path.get(root)) === wanted);
  }

  /**
   * Labels the batch's sample at `at`, which is the item's `nth`. Returns false if it names no device, or one that is
   * ignored.
   */
  attach(batch: Batch, at: number, item: unknown, root: unknown, nth: number): boolean {
    if (this.#device) {
      const device = (this.#device.text === "*" ? this.key : undefined) ??
        plainText(nthOf(this.#device.get(item), nth) ?? this.#device.get(root));
      if (this.#ignored?.has(device)) return false;
      if (!device) {
        batch.note("absent_field", () => describeAbsence(this.#device!, item));
        return false;
      }
      // Held for as long as its channel, and compared for every sample, so a huge one is stood for by its digest.
      batch.devices[at] = device.length > LONGEST_DEVICE ? this.#shorten(device) : device;
    }
    if (this.#time) {
      const time = nthOf(this.#time.get(item), nth) ?? this.#time.get(root);
      batch.times[at] = typeof time === "string" && time.length > LONGEST_TIME
        ? NaN
        : toMilliseconds(time, this.#timeUnit);
      if (Number.isNaN(batch.times[at])) batch.note("bad_time", () => this.#describeBadTime(time, item));
    }
    if (this.#dedupe) {
      const own = this.#dedupe.get(item);
      const key = plainText(nthOf(own, nth) ?? this.#dedupe.get(root))?.slice(-LONGEST_KEY);
      // Samples that share one key are told apart by their place under it.
      const place = own === undefined ? at : Array.isArray(own) ? 0 : nth;
      batch.keys[at] = key && `${key} ${place}`;
    }
    return true;
  }

  #shorten(device: string): string {
    if (device !== this.#longDevice[0]) {
      this.#longDevice = [device, `${device.slice(0, 32)}~${digest(device).slice(0, 16)}`];
    }
    return this.#longDevice[1];
  }

  #describeBadTime(time: unknown, item: unknown): string {
    const problem = time === undefined
      ? describeAbsence(this.#time!, item)
      : `its time ${excerpt(JSON.stringify(time))} is not an ISO date, nor a date in timeUnit ${this.#timeUnit}`;
    return `${problem}. The sample is used, with the time of its arrival`;
  }
}

function nthOf(value: unknown, nth: number): unknown {
  return Array.isArray(value) ? value[nth] : value;
}

function plainText(value: unknown): string | undefined {
  return value === undefined || typeof value === "object" ? undefined : String(value);
}
