import { leftOutOfSeries } from "../measurement/choose.ts";
import type { PayloadSettings } from "../payload/types.ts";
import { MOST_ENTRIES, pastTheLimit, type Reading, TAGS } from "./entry.ts";
import { labelReader } from "./label_keys.ts";
import type { Layout } from "./layout.ts";
import { seriesOf } from "./series.ts";

/** A channel for each tag. Where devices have like tags, an entry for each tag gives a channel for each of both. */
export function readTags(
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
  const devices = new Set(items.map(deviceOf)).size;
  // An id that goes with one tag each, as OPC UA's NodeId does, is only another name for it.
  const pairs = new Set(items.map((item) => `${tagOf(item)}\0${deviceOf(item)}`)).size;
  const isAlias = devices === pairs && pairs === new Set(items.map(tagOf)).size;
  if (devices > 1 && !isAlias) {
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
