import { stepTo } from "../payload/path.ts";
import { type SenmlRecord, senmlRecords, withUnit } from "../payload/senml_records.ts";
import { isObject, type Layout, MOST_ITEMS } from "./layout.ts";

export function isSenml(root: unknown): boolean {
  return Array.isArray(root) && root.some((record) => isObject(record) && "v" in record) &&
    root.some((record) => isObject(record) && ("n" in record || "bn" in record));
}

/** Gives each record the shortest name that tells it from the others. */
export function senmlLayout(packs: unknown[]): Layout {
  const now = Date.now();
  const byPack = packs.map((pack) => senmlRecords(pack, now).slice(0, MOST_ITEMS));
  const records = byPack.flat();
  const haveSeveral = (group: (record: SenmlRecord) => string, key: "base" | "unit"): Set<string> =>
    new Set(
      Map.groupBy(records, group).entries().filter(([, alike]) => alike.some((other) => other[key] !== alike[0][key]))
        .map(([name]) => name),
    );
  const fullName = ({ base, name }: SenmlRecord): string => base + name;
  const ofSeveralUnits = haveSeveral(fullName, "unit");
  const shared = haveSeveral(({ name }) => name, "base");
  // Without a name of its own, each base name is a measurement's and not a device's.
  const namesByBase = shared.delete("");
  const hasDevices = shared.size > 0;

  const labels: Layout["labels"] = new Map();
  const items = byPack.flatMap((pack) => {
    const samples = Map.groupBy(pack, ({ time, base }) => `${time} ${hasDevices ? base : ""}`);
    return Array.from(samples.values(), (sample) => {
      const entries = sample.map((record) => {
        const short = record.name || (namesByBase && !hasDevices ? record.base : "value");
        const key = ofSeveralUnits.has(fullName(record)) ? withUnit(short, record.unit) : short;
        labels.set(stepTo("", key), { name: key, unit: record.unit });
        return [key, record.value];
      });
      return { value: Object.fromEntries(entries), root: undefined, key: sample[0].base };
    });
  });
  const hasTimes = records.some(({ time }) => time !== now / 1000);
  return {
    format: "SenML",
    settings: { format: "senml", ...hasDevices && { device: "bn" }, ...hasTimes && { time: "t" } },
    items,
    labels,
  };
}
