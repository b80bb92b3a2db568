import { chooseMeasurements } from "../measurement/choose.ts";
import type { PayloadSettings } from "../payload/types.ts";
import { MOST_ENTRIES, pastTheLimit, type Reading } from "./entry.ts";
import { readFields } from "./field_entries.ts";
import { LabelKeys, labelReader, VALUE_KEY } from "./label_keys.ts";
import type { Layout } from "./layout.ts";
import { seriesOf } from "./series.ts";
import { readTags } from "./tag_entries.ts";

const ACCELEROMETER = /^acc/i;
const NUMBERED_ACCELEROMETER = /^acc\w*\d$/i;

/** What is worth watching in a layout's items. */
export function readingOf(layout: Layout): Reading {
  if (layout.items.length === 0) return { entries: [], leftOut: [] };
  // SenML itself says what is a name, a device and a time.
  if (layout.settings.format === "senml") return readFields(layout, layout.settings, layout.settings.device);
  const keys = new LabelKeys(layout);
  const time = layout.format === "JSON batch" ? keys.time() : undefined;
  const dedupe = keys.sequence();
  const settings = { ...layout.settings, ...time && { time }, ...dedupe && { dedupe } };
  const reading = asTagList(layout, settings, keys) ?? asSensorList(layout, settings, keys) ??
    readFields(layout, settings, settings.device ?? keys.device());
  if (reading.entries.length === 0) return reading;
  const [{ settings: { device, where = {} } }] = reading.entries;
  const further = keys.further([...device ? [device] : [], ...Object.keys(where)]);
  return further ? readEach(layout, further) : reading;
}

/** For items that each hold one reading, with its name beside it. */
function asTagList(layout: Layout, settings: PayloadSettings, keys: LabelKeys): Reading | undefined {
  const tag = keys.tag();
  const device = settings.device ?? keys.device(tag);
  if (!tag && device !== "*") return undefined;
  const all = seriesOf(layout, labelReader(tag ?? device));
  const value = all.find(({ path }) => VALUE_KEY.test(path));
  const others = all.filter((series) => series !== value && ![tag, device].includes(series.path));
  if (!value || chooseMeasurements(others).groups.length > 0) return undefined;
  const where = { ...settings.where, ...keys.quality() };
  const tagged = { ...settings, ...Object.keys(where).length > 0 && { where } };
  return tag ? readTags(layout, tagged, value.path, tag, device) : readTags(layout, tagged, value.path, "*");
}

/** For items from several kinds of sensor, such as a phone's. The accelerometer's are taken. */
function asSensorList(layout: Layout, settings: PayloadSettings, keys: LabelKeys): Reading | undefined {
  const tag = keys.tag();
  if (!tag || !/name|type|sensor/i.test(tag)) return undefined;
  const byKind = itemsBy(layout, tag);
  const kinds = [...byKind.keys()];
  const kind = kinds.find((name) => ACCELEROMETER.test(name));
  if (!kind) return undefined;
  if (kinds.every((name) => NUMBERED_ACCELEROMETER.test(name))) return readFields(layout, settings, tag);
  const only = { ...settings, where: { ...settings.where, [tag]: kind } };
  const { entries, leftOut } = readFields(
    { ...layout, items: byKind.get(kind)! },
    only,
    only.device ?? keys.device(tag),
  );
  const passed = kinds.filter((name) => name !== kind).map((name) => ({ name, reason: "the accelerations say more" }));
  return { entries, leftOut: [...leftOut, ...passed] };
}

/** A channel has only one `device`, so each value of a second label gets entries of its own. */
function readEach(layout: Layout, path: string): Reading {
  const parts = [...itemsBy(layout, path)];
  const surplus = parts.splice(MOST_ENTRIES).map(([name]) => pastTheLimit(name));
  const readings = parts.map(([name, items]) => {
    const settings = { ...layout.settings, where: { ...layout.settings.where, [path]: name } };
    const { entries, leftOut } = readingOf({ ...layout, settings, items });
    return { entries: entries.map((entry) => ({ ...entry, label: `${name}/${entry.label}` })), leftOut };
  });
  const leftOut = new Map(readings.flatMap(({ leftOut }) => leftOut).map((one) => [one.name, one]));
  return { entries: readings.flatMap(({ entries }) => entries), leftOut: [...leftOut.values(), ...surplus] };
}

function itemsBy({ items }: Layout, path: string): Map<string, Layout["items"]> {
  const labelOf = labelReader(path);
  return Map.groupBy(items, (item) => String(labelOf(item)));
}
