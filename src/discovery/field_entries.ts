import { MAX_FIELDS } from "../channel/settings.ts";
import { unitByGravity } from "../measurement/acceleration_unit.ts";
import { chooseMeasurements } from "../measurement/choose.ts";
import { classify } from "../measurement/classify.ts";
import type { LeftOut } from "../measurement/types.ts";
import { leavesOf } from "../payload/path.ts";
import type { PayloadSettings } from "../payload/types.ts";
import { type Entry, MOST_ENTRIES, pastTheLimit, type Reading } from "./entry.ts";
import { labelReader } from "./label_keys.ts";
import { type Layout, MOST_LEAVES } from "./layout.ts";
import { type Series, seriesOf } from "./series.ts";

const NUMBER_AND_UNIT = /^-?\d+(?:[.,]\d+)? ?[\p{L}°%][\p{L}/²]{0,8}$/u;
const AXES = ["x", "y", "z"];

/** An entry for each group of like measurements among the fields of a layout's items. */
export function readFields(layout: Layout, settings: PayloadSettings, device: string | undefined): Reading {
  const used = settings.format === "senml" ? [] : [device, settings.time, settings.dedupe];
  const all = seriesOf(layout, labelReader(device)).filter(({ path }) => !used.includes(path));
  const byName = new Map(all.map((series) => [series.name, series]));
  const { groups, leftOut } = chooseMeasurements(all);
  leftOut.push(...numbersInText(layout));
  const entries = groups.flatMap(({ label, names, unit }) => {
    const parts = [...Map.groupBy(names.map((name) => byName.get(name)!), ({ company }) => company).values()];
    return parts.map((members, at): Entry => {
      leftOut.push(...members.splice(MAX_FIELDS).map(({ name }) => pastTheLimit(name)));
      const fields = fieldsFor(members, layout.items[0].value);
      const watched = Array.isArray(fields) ? fields : Object.keys(fields);
      const isAxes = members[0].name.startsWith("[") && watched.join() === AXES.join();
      const itsUnit = isAxes ? unitByGravity(members.map(({ values }) => values)) : unit;
      return {
        label: at === 0 ? label : `${label}_${at + 1}`,
        settings: { ...settings, ...device && { device }, fields, ...itsUnit && { unit: itsUnit } },
        watched,
      };
    });
  });
  leftOut.push(...entries.splice(MOST_ENTRIES).flatMap(({ watched }) => watched.map(pastTheLimit)));
  return { entries, leftOut };
}

/** A channel cannot read "2.1 mm/s", and passing over it in silence would hide that. */
function numbersInText({ items }: Layout): LeftOut[] {
  return [...leavesOf(items[0].value, MOST_LEAVES)]
    .filter(([name, value]) =>
      typeof value === "string" && NUMBER_AND_UNIT.test(value) && classify({ name, values: [] }).quantity
    )
    .map(([name]) => ({ name, reason: "a unit follows its number, which a channel cannot read" }));
}

/** A row's cells go by the names that the payload gives them. Three without names are taken for x, y and z. */
function fieldsFor(members: Series[], item: unknown): string[] | Record<string, string> {
  const paths = members.map(({ path }) => path);
  if (!paths.every((path) => /^\[\d+\]$/.test(path))) return paths;
  if (members[0].name !== paths[0]) return Object.fromEntries(members.map(({ name, path }) => [name, path]));
  if (paths.length !== AXES.length) return paths;
  const isWholeRow = Array.isArray(item) && item.filter((cell) => cell !== "").length === AXES.length;
  return isWholeRow ? AXES : Object.fromEntries(AXES.map((axis, at) => [axis, paths[at]]));
}
