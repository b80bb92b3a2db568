import { MAX_FIELDS } from "../channel/settings.ts";
import { unitByGravity } from "../measurement/acceleration_unit.ts";
import { chooseMeasurements, leftOutOfSeries } from "../measurement/choose.ts";
import type { Group, LeftOut } from "../measurement/types.ts";
import type { PayloadSettings } from "../payload/types.ts";
import { LabelKeys, labelReader, VALUE_KEY } from "./label_keys.ts";
import type { Item, Layout } from "./layout.ts";
import { type Series, seriesOf } from "./series.ts";

const MOST_ENTRIES = 50;
/** The label of an entry that gives each tag a channel. */
export const TAGS = "tags";
const AXES = ["x", "y", "z"];

/** An entry of `channels` without its topic, and a word that tells it from the topic's others. */
export interface Entry {
  label: string;
  settings: PayloadSettings & { unit?: Group["unit"]; rateHz?: number };
  /** The names of its fields or tags. */
  watched: string[];
}

export interface Reading {
  entries: Entry[];
  leftOut: LeftOut[];
}

/** What is worth watching in a layout's items. */
export function readingOf(layout: Layout): Reading {
  if (layout.items.length === 0) return { entries: [], leftOut: [] };
  const { settings, items, format } = layout;
  const keys = new LabelKeys(layout);
  const isOwnOrder = settings.format === "senml";
  const tag = isOwnOrder ? undefined : keys.tag();
  const device = settings.device ?? (isOwnOrder ? undefined : keys.device(tag));
  const time = format === "JSON batch" ? keys.time() : undefined;
  const dedupe = keys.sequence();
  const common = { ...settings, ...time && { time }, ...dedupe && { dedupe } };

  const all = seriesOf(layout, labelReader(tag ?? device));
  const value = all.find(({ path }) => VALUE_KEY.test(path));
  const others = all.filter((series) => series !== value && ![tag, device].includes(series.path));
  const isTagList = value && chooseMeasurements(others).groups.length === 0;
  if (isTagList && (tag || device === "*")) {
    const where = { ...settings.where, ...keys.quality() };
    const tagged = { ...common, ...Object.keys(where).length > 0 && { where } };
    return tag ? readTags(layout, tagged, value.path, tag, device) : readTags(layout, tagged, value.path, "*");
  }
  const isSensorKind = tag && /name|type|sensor/i.test(tag) && items.some((item) => /^acc/i.test(nameIn(item, tag)));
  if (!isSensorKind) {
    return readFields(layout, common, settings.device ?? (isOwnOrder ? undefined : keys.device()));
  }

  // Of several kinds of sensor in one list, the accelerometer is taken.
  const kinds = [...new Set(items.map((item) => nameIn(item, tag)))];
  const kind = kinds.find((name) => /^acc/i.test(name))!;
  const where = { ...settings.where, [tag]: kind };
  const alike = kinds.filter((name) => /^acc\w*\d$/i.test(name));
  if (alike.length === kinds.length) return readFields(layout, common, tag);
  const reading = readFields({ ...layout, items: items.filter((item) => nameIn(item, tag) === kind) }, {
    ...common,
    where,
  }, device);
  const passed = kinds.filter((name) => name !== kind).map((name) => ({ name, reason: "the accelerations say more" }));
  return { ...reading, leftOut: [...reading.leftOut, ...passed] };
}

function nameIn(item: Item, path: string): string {
  return String(labelReader(path)(item));
}

/** A channel for each tag. Where devices have like tags, an entry for each tag gives a channel for each of both. */
function readTags(
  layout: Layout,
  settings: PayloadSettings,
  valuePath: string,
  tag: string,
  device?: string,
): Reading {
  const { items } = layout;
  const [tagOf, deviceOf, unitOf] = [labelReader(tag), labelReader(device), labelReader("unit")];
  const tags = [...Map.groupBy(items, tagOf)].flatMap(([name, alike]) => {
    const series = seriesOf({ ...layout, items: alike }, deviceOf).find(({ path }) => path === valuePath);
    const unit = unitOf(alike[0]);
    return name && series ? { name: String(name), values: series.values, unit: unit ? String(unit) : undefined } : [];
  });
  const leftOut = leftOutOfSeries(tags);
  const ignored = new Set(leftOut.map(({ name }) => name));
  const watched = tags.map(({ name }) => name).filter((name) => !ignored.has(name));
  if (watched.length === 0) return { entries: [], leftOut };
  // For a field named "value", the channel's name tells the monitor a temperature from a power.
  const fields = valuePath === "value" ? [valuePath] : { value: valuePath };
  if (new Set(items.map(deviceOf)).size > 1) {
    const entries = watched.slice(0, MOST_ENTRIES).map((name) => ({
      label: name,
      settings: { ...settings, where: { ...settings.where, [tag]: name }, device, fields },
      watched: [name],
    }));
    return { entries, leftOut: [...leftOut, ...watched.slice(MOST_ENTRIES).map(pastTheLimit)] };
  }
  const ignoring = ignored.size > 0 && { ignoreDevices: [...ignored] };
  return {
    entries: [{ label: TAGS, settings: { ...settings, device: tag, ...ignoring, fields }, watched }],
    leftOut,
  };
}

function readFields(layout: Layout, settings: PayloadSettings, device: string | undefined): Reading {
  const used = [device, settings.time, settings.dedupe].filter(() => settings.format !== "senml");
  const all = seriesOf(layout, labelReader(device)).filter(({ path }) => !used.includes(path));
  const byName = new Map(all.map((series) => [series.name, series]));
  const { groups, leftOut } = chooseMeasurements(all);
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

/** A row's cells go by the names that the payload gives them. Three without names are taken for x, y and z. */
function fieldsFor(members: Series[], item: unknown): string[] | Record<string, string> {
  const paths = members.map(({ path }) => path);
  if (!paths.every((path) => /^\[\d+\]$/.test(path))) return paths;
  if (members[0].name !== paths[0]) return Object.fromEntries(members.map(({ name, path }) => [name, path]));
  if (paths.length !== AXES.length) return paths;
  const isWholeRow = Array.isArray(item) && item.filter((cell) => cell !== "").length === AXES.length;
  return isWholeRow ? AXES : Object.fromEntries(AXES.map((axis, at) => [axis, paths[at]]));
}

function pastTheLimit(name: string): LeftOut {
  return { name, reason: "too many to propose" };
}
