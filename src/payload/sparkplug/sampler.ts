import { excerpt } from "../../common/excerpt.ts";
import { toMilliseconds } from "../../common/time.ts";
import type { Batch } from "../batch.ts";
import { Refusal } from "../types.ts";
import type { KnownMetric, MetricTable, Reading, Update } from "./metric_table.ts";
import { byMoment } from "./moments.ts";
import { isContainer, isSeries, type Value } from "./values.ts";

const NAMES_SHOWN = 12;
/** Nodes and devices whose arrays may be waiting for the other fields' at one time. */
const MOST_WAITING = 64;

/** For each field, what the next sample would have. */
type Slots = (Value | undefined)[];

export interface SamplerOptions {
  /** Whether a birth is being asked for, when one is needed. */
  requestsRebirth?: boolean;
  /** Whether a wildcard brings nodes and devices that are not meant. */
  isWide?: boolean;
}

/** Makes samples of one channel's metrics. A metric that a message leaves out has not changed, and keeps its value. */
export class Sampler {
  readonly names: readonly string[];
  readonly #options: SamplerOptions;
  readonly #waiting = new Map<KnownMetric, Slots>();

  constructor(names: readonly string[], options: SamplerOptions = {}) {
    this.names = names;
    this.#options = options;
  }

  /** Whether every field has a good value that stands until it changes. */
  isHeldIn(table: MetricTable): boolean {
    return this.names.every((name) => typeof table.metrics.get(name)?.held === "number");
  }

  /** Adds a message's samples to the batch, before its values are held. Throws `Refusal`. */
  fill(batch: Batch, table: MetricTable, { readings, unknownAlias }: Update): void {
    if (unknownAlias !== undefined) {
      const known = table.isBorn ? "which its latest birth does not explain" : "and judder has not heard its birth";
      batch.note("awaiting_birth", () => this.#awaiting(`it names a metric by the alias ${unknownAlias}, ${known}`));
      if (!table.isBorn) return;
    }
    const metrics = this.names.map((name) => table.metrics.get(name));
    if (!metrics.every(isReadable)) return this.#noteAbsence(batch, table, metrics);

    const present = readings.filter(({ metric, isHistorical }) => {
      if (!metrics.includes(metric)) return false;
      if (isHistorical) batch.note("historical", () => `${excerpt(metric.name)} is marked as a value from the past`);
      return !isHistorical;
    });
    const series = metrics.flatMap(({ type }, field) => isSeries(type) ? field : []);
    // A birth makes new metrics, so that nothing from before it is found.
    const waiting = this.#waiting.get(metrics[0]);
    this.#waiting.delete(metrics[0]);
    const slots: Slots = metrics.map(({ held }, field) => series.includes(field) ? waiting?.[field] : held);
    const useUpSeries = (): void => series.forEach((field) => slots[field] = undefined);
    for (const moment of byMoment(present)) {
      const early = moment.find(({ metric }) => isSeries(metric.type) && slots[metrics.indexOf(metric)] !== undefined);
      if (early) {
        batch.note("wrong_length", () => `${excerpt(early.metric.name)} came again before the other fields' arrays`);
        useUpSeries();
      }
      for (const { metric, value } of moment) slots[metrics.indexOf(metric)] = value;
      if (series.some((field) => slots[field] === undefined)) continue;
      this.#addRows(batch, slots, moment.at(-1)!);
      useUpSeries();
    }
    if (series.every((field) => slots[field] === undefined)) return;
    if (this.#waiting.size >= MOST_WAITING) this.#waiting.delete(this.#waiting.keys().next().value!);
    this.#waiting.set(metrics[0], slots);
  }

  #addRows(batch: Batch, slots: Slots, { timestamp }: Reading): void {
    const lacking = slots.findIndex((value) => value === undefined || value instanceof Refusal);
    if (lacking >= 0) return this.#noteLack(batch, this.names[lacking], slots[lacking] as Refusal | undefined);
    const values = slots as (number | Float64Array)[];
    const lengths = values.flatMap((value) => typeof value === "number" ? [] : value.length);
    if (lengths.some((length) => length !== lengths[0])) {
      return batch.note("wrong_length", () => `its arrays differ in length: ${lengths.join(", ")}`);
    }
    const time = toMilliseconds(timestamp, "auto");
    if (timestamp > 0 && Number.isNaN(time)) batch.note("bad_time", () => `its timestamp ${timestamp} is not a date`);
    for (let row = 0; row < (lengths[0] ?? 1); row++) {
      const start = batch.nextRow(values.length);
      let missing = -1;
      for (let field = 0; field < values.length; field++) {
        const value = values[field];
        const reading = batch.values[start + field] = typeof value === "number" ? value : value[row];
        if (!Number.isFinite(reading)) missing = field;
      }
      if (missing < 0) batch.times[batch.count++] = time;
      else batch.note("missing_value", () => `${excerpt(this.names[missing])} lacks a reading`);
    }
  }

  #noteLack(batch: Batch, name: string, fault = new Refusal("awaiting_birth", "has yet to report a value")): void {
    const what = (): string => `${excerpt(name)} ${fault.detail}`;
    batch.note(fault.reason, () => fault.reason === "awaiting_birth" ? this.#awaiting(what()) : what());
  }

  #noteAbsence(batch: Batch, table: MetricTable, metrics: (KnownMetric | undefined)[]): void {
    const absent = metrics.findIndex((metric) => !isReadable(metric));
    const name = (): string => excerpt(this.names[absent]);
    if (metrics[absent]) {
      const example = (): string => listed(table, `${this.names[absent]}/`);
      return batch.note("not_a_number", () => `${name()} is a Template or a DataSet. Name its parts: ${example()}`);
    }
    if (!table.lacks(this.names[absent])) {
      const heard = (): string => `${name()} has not been heard of, only ${listed(table)}`;
      return batch.note("awaiting_birth", () => this.#awaiting(heard()));
    }
    const isOther = this.#options.isWide && metrics.every((metric) => !metric);
    batch.note(isOther ? "no_match" : "absent_field", () => `its birth has no ${name()}, only ${listed(table)}`);
  }

  #awaiting(cause: string): string {
    const remedy = this.#options.requestsRebirth
      ? "judder asks the edge node for a rebirth"
      : 'Restart the edge node, request a rebirth from your SCADA host, or give the channel "requestRebirth": true';
    return `${cause}. It waits for a birth message. ${remedy}`;
  }
}

function isReadable(metric: KnownMetric | undefined): metric is KnownMetric {
  return metric !== undefined && !isContainer(metric.type);
}

function listed(table: MetricTable, folder = ""): string {
  const names = table.metrics.keys().filter((name) => name.startsWith(folder)).take(NAMES_SHOWN + 1).toArray();
  const shown = names.slice(0, NAMES_SHOWN).map((name) => excerpt(name)).join(", ");
  return names.length > NAMES_SHOWN ? `${shown} and more` : shown || "nothing";
}
