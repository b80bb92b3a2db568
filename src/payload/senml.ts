import type { Batch } from "./batch.ts";
import { fieldsOf } from "./fields.ts";
import { ItemReader } from "./item_reader.ts";
import type { Path } from "./path.ts";
import { LEAST_ABSOLUTE_TIME, type SenmlRecord, senmlRecords, withUnit } from "./senml_records.ts";
import type { PayloadSettings } from "./types.ts";

/** What `where`, `device`, `time` and `dedupe` may ask of a record. Their keys get an @, which no SenML name has. */
const LABELS: Record<string, (record: SenmlRecord) => unknown> = {
  bn: ({ base }) => base,
  n: ({ base, name }) => name || base,
  u: ({ unit }) => unit,
  t: ({ time }) => time,
};

type Values = Record<string, number | null>;

/** Makes samples of a SenML pack's records: one of those that have the same time, and the same labels that are used. */
export class SenmlReader {
  readonly #reader: ItemReader;
  readonly #paths: Path[];
  readonly #labels = new Set(["t"]);

  constructor(settings: PayloadSettings) {
    const labelled = (path: string | undefined): string | undefined => {
      if (path === undefined || !Object.hasOwn(LABELS, path)) return path;
      this.#labels.add(path);
      return `@${path}`;
    };
    const [device, time, dedupe] = [settings.device, settings.time, settings.dedupe].map(labelled);
    const where = Object.fromEntries(Object.entries(settings.where ?? {}).map(([path, is]) => [labelled(path), is]));
    this.#reader = new ItemReader({ timeUnit: "s", ...settings, device, time, dedupe, where });
    this.#paths = fieldsOf(settings).map(({ path }) => path);
  }

  read(pack: unknown, arrival: number, batch: Batch): void {
    const samples = this.#gather(senmlRecords(pack, arrival));
    // A pack may well have times at which only other things were measured.
    const wanted = samples.filter(({ values }) => this.#paths.some((path) => path.get(values) !== undefined));
    for (const { values, labels } of wanted.length > 0 ? wanted : samples.slice(0, 1)) {
      // In a capture without arrivals, a relative time is none.
      if (Number.isNaN(arrival) && (labels["@t"] as number) < LEAST_ABSOLUTE_TIME) labels["@t"] = NaN;
      this.#reader.readItems([values], labels, batch);
    }
  }

  #gather(records: SenmlRecord[]): { values: Values; labels: Record<string, unknown> }[] {
    const samples = [];
    const latest = new Map<string, Values>();
    const usualUnits = usualUnitsOf(records);
    for (const record of records) {
      const labels = Object.fromEntries(this.#labels.values().map((key) => [`@${key}`, LABELS[key](record)]));
      const [short, full] = [record.name || "value", record.base + record.name || "value"];
      const isUsual = this.#labels.has("u") || usualUnits.get(record.base + record.name) === record.unit;
      const names = this.#labels.has("n") ? [short, full, "value"] : [short, full];
      const keys = names.flatMap((name) => isUsual ? [name, withUnit(name, record.unit)] : withUnit(name, record.unit));
      const moment = JSON.stringify(labels);
      let values = latest.get(moment);
      if (!values || keys.some((key) => key in values! && this.#isField(key))) {
        latest.set(moment, values = Object.create(null) as Values);
        samples.push({ values, labels });
      }
      for (const key of keys) values[key] = record.value;
    }
    return samples;
  }

  #isField(key: string): boolean {
    return this.#paths.some((path) => path.get({ [key]: 0 }) !== undefined);
  }
}

/** Where one name has records in several units, the plain name stands for those in the base unit, or else the first's. */
function usualUnitsOf(records: SenmlRecord[]): Map<string, string | undefined> {
  const units = new Map<string, string | undefined>();
  for (const { base, name, unit, hasBaseUnit } of records) {
    if (hasBaseUnit || !units.has(base + name)) units.set(base + name, unit);
  }
  return units;
}
