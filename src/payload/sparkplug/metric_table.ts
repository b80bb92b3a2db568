import { Refusal } from "../types.ts";
import type { Long, Message, Metric } from "./message.ts";
import {
  COLUMN,
  columnOf,
  faultOf,
  isContainer,
  isSeries,
  propertyOf,
  unsigned,
  type Value,
  valueOf,
} from "./values.ts";

export const LONGEST_NAME = 512;
/** Roughly, for the metrics that no channel watches. They are kept so that a reload can take them up at once. */
const SPARE_BYTES = 4 * 2 ** 20;
const BYTES_PER_METRIC = 200;
const RAGGED = new Refusal("wrong_length", "is in a DataSet whose rows do not fit its columns");

export interface KnownMetric {
  /** A Template's member and a DataSet's column follow their metric's name and a slash. */
  name: string;
  /** 0 until it is known. */
  type: number;
  unit?: string;
  /** What it last reported. Undefined for a series, whose values are used once. */
  held?: number | Refusal;
}

export interface Reading {
  metric: KnownMetric;
  value: Value;
  /** As it was sent, or 0. */
  timestamp: number;
  isHistorical: boolean;
}

/** What one message says. */
export interface Update {
  readings: Reading[];
  /** The first alias that no birth explains. */
  unknownAlias?: string;
}

/** Which metrics are watched, and the room that all tables share for the others. */
export class Interest {
  spareBytes = SPARE_BYTES;
  #names: Set<string> | undefined;

  /** Without names, all are watched. */
  constructor(names: readonly string[] | undefined, readonly mostSamples: number) {
    if (names) this.watch(names);
  }

  watch(names: readonly string[]): void {
    // Any folder in a name may turn out to be a Template or a DataSet.
    const withFolders = (name: string): string[] => name.split("/").map((_, at, all) => all.slice(0, at + 1).join("/"));
    this.#names = new Set(names.flatMap(withFolders));
  }

  /** A new set after each `watch`. */
  get names(): ReadonlySet<string> | undefined {
    return this.#names;
  }

  has(name: string): boolean {
    return this.#names?.has(name) ?? true;
  }

  within(folder: string): string[] {
    return this.#names?.has(folder) ? [...this.#names].filter((name) => name.startsWith(`${folder}/`)) : [];
  }
}

/** What the members of a Template take from the metric that holds them. */
interface Parent {
  prefix: string;
  timestamp: number;
  isHistorical: boolean;
  fault?: Refusal;
}

/** The metrics of one node or device: their aliases and types from its birth, and their latest values. */
export class MetricTable {
  readonly metrics = new Map<string, KnownMetric>();
  isBorn = false;
  /** False if there was no room for some metric that was not watched at the time. */
  #isWhole = true;
  #watchedAtBirth: ReadonlySet<string> | undefined;
  /** Undefined for an alias that the birth gave to two metrics. */
  readonly #aliases = new Map<string, KnownMetric | undefined>();
  readonly #interest: Interest;
  #spareBytesTaken = 0;

  constructor(interest: Interest) {
    this.#interest = interest;
  }

  clear(): void {
    this.metrics.clear();
    this.#aliases.clear();
    this.#interest.spareBytes += this.#spareBytesTaken;
    this.#spareBytesTaken = 0;
    this.isBorn = false;
    this.#isWhole = true;
    this.#watchedAtBirth = this.#interest.names;
  }

  /** Whether the sender is known not to have a metric. */
  lacks(name: string): boolean {
    return this.isBorn && !this.metrics.has(name) && (this.#isWhole || this.#watchedAtBirth?.has(name) === true);
  }

  dropValues(): void {
    for (const metric of this.metrics.values()) metric.held = undefined;
  }

  /** A birth replaces all that was known. The values are not held until `hold` is called. */
  read(message: Message, isBirth: boolean): Update {
    if (isBirth) this.clear();
    const update: Update = { readings: [] };
    const timestamp = message.timestamp ? unsigned(message.timestamp) : 0;
    const top = { prefix: "", timestamp, isHistorical: false };
    for (const metric of message.metrics) this.#readMetric(metric, top, isBirth, update);
    // A birth tells how things are now, however long ago each value last changed.
    if (isBirth && timestamp > 0) update.readings.forEach((reading) => reading.timestamp = timestamp);
    this.isBorn ||= isBirth;
    return update;
  }

  hold({ readings }: Update): void {
    const present = readings.filter(({ metric, isHistorical }) => !isHistorical && !isSeries(metric.type));
    for (const { metric, value } of present.sort((first, second) => first.timestamp - second.timestamp)) {
      metric.held = value instanceof Float64Array ? undefined : value;
    }
  }

  #readMetric(metric: Metric, parent: Parent, isBirth: boolean, update: Update): void {
    const { templateValue, datasetValue } = metric;
    if (templateValue?.isDefinition) return;
    const known = this.#identify(metric, parent.prefix, isBirth, update);
    if (!known) return;
    if (metric.datatype) known.type = metric.datatype;
    if (isBirth) known.unit = propertyOf(metric, "engUnit")?.stringValue?.slice(0, 12);
    const timestamp = metric.timestamp && unsigned(metric.timestamp) || parent.timestamp;
    const isHistorical = parent.isHistorical || metric.isHistorical === true;
    const fault = parent.fault ?? faultOf(metric);
    const add = (metric: KnownMetric | undefined, value: Value | undefined): void => {
      if (metric && value !== undefined) update.readings.push({ metric, value, timestamp, isHistorical });
    };
    const prefix = `${known.name}/`;
    if (templateValue?.metrics.length) {
      const holder = { prefix, timestamp, isHistorical, fault };
      for (const member of templateValue.metrics) this.#readMetric(member, holder, isBirth, update);
    } else if (datasetValue) {
      const isRagged = datasetValue.rows.some(({ elements }) => elements.length !== datasetValue.columns.length);
      // A name that comes twice would have the rows read again.
      for (const [name, at] of new Map(datasetValue.columns.map((name, at) => [name, at]))) {
        const column = this.#named(prefix + name);
        if (!column) continue;
        column.type = COLUMN;
        if (this.#interest.has(column.name)) add(column, fault ?? (isRagged ? RAGGED : columnOf(datasetValue, at)));
      }
    } else if (fault) {
      add(known, fault);
      if (isContainer(known.type)) {
        this.#interest.within(known.name).forEach((name) => add(this.metrics.get(name), fault));
      }
    } else if (!metric.bytesValue || this.#interest.has(known.name)) {
      add(known, valueOf(metric, known.type, this.#interest.mostSamples));
    }
  }

  #identify({ name, alias }: Metric, prefix: string, isBirth: boolean, update: Update): KnownMetric | undefined {
    const key = alias && prefix + aliasText(alias);
    if (!name) {
      const known = key ? this.#aliases.get(key) : undefined;
      if (key && !known && (this.#isWhole || !this.isBorn)) update.unknownAlias ??= aliasText(alias!);
      return known;
    }
    const isNew = !this.metrics.has(prefix + name);
    const known = this.#named(prefix + name);
    if (known && key && isBirth && isNew) this.#aliases.set(key, this.#aliases.has(key) ? undefined : known);
    return known;
  }

  #named(name: string): KnownMetric | undefined {
    if (name.length > LONGEST_NAME) return undefined;
    let known = this.metrics.get(name);
    if (known) return known;
    if (!this.#interest.has(name)) {
      const bytes = BYTES_PER_METRIC + name.length;
      if (bytes > this.#interest.spareBytes) return void (this.#isWhole = false);
      this.#interest.spareBytes -= bytes;
      this.#spareBytesTaken += bytes;
    }
    this.metrics.set(name, known = { name, type: 0 });
    return known;
  }
}

function aliasText(alias: Long): string {
  return alias.high === 0 ? `${alias.low >>> 0}` : `${BigInt(alias.high >>> 0) << 32n | BigInt(alias.low >>> 0)}`;
}
