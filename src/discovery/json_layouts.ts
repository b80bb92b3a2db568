import { toNumber } from "../common/numbers.ts";
import { classify } from "../measurement/classify.ts";
import { FEATURE } from "../measurement/vocabulary.ts";
import { leavesOf, Path, stepTo } from "../payload/path.ts";
import { isObject, type Item, type Layout, LONGEST_ROW, MOST_ITEMS, MOST_LEAVES } from "./layout.ts";

const MOST_LISTS = 8;
const DEEPEST_DEVICES = 3;
/** ThingsBoard keys these by device, even while there is only one. */
const GATEWAY_TOPIC = /(?:^|\/)gateway\/telemetry$/;
/** So does Tasmota's Zigbee bridge. */
const GATEWAY_KEY = "ZbReceived";

/** The places in JSON payloads where samples might lie. Of two that do equally well, the earlier is to be taken. */
export function jsonLayouts(roots: unknown[], topic: string): Layout[] {
  const keyed = devicePath(roots, "", GATEWAY_TOPIC.test(topic) ? 1 : 2, DEEPEST_DEVICES);
  const paths = keyed === undefined ? listPaths(roots) : [
    ...listPaths(roots.flatMap((root) => new Path(keyed).each(root)?.map(([, value]) => value) ?? []))
      .map((inner) => `${keyed}${inner.startsWith("[") ? "" : "."}${inner}`),
    keyed,
  ];
  return [...paths, undefined].map((path) => layoutAt(roots, path));
}

function layoutAt(roots: unknown[], pathText: string | undefined): Layout {
  const path = pathText === undefined ? undefined : new Path(pathText);
  const isKeyed = path !== undefined && path.wildcard >= 0;
  const items: Item[] = [];
  let isBatch = false;
  for (const root of roots) {
    const places: [string | undefined, unknown][] = path?.each(root) ?? [[undefined, path ? path.get(root) : root]];
    for (const [key, value] of places) {
      const isList = Array.isArray(value) && (value.some(isObject) || value.length > LONGEST_ROW);
      isBatch ||= isList;
      const share = Math.ceil(MOST_ITEMS / places.length);
      for (const one of isList ? value.slice(0, share) : [value]) items.push({ value: one, root, key });
    }
    if (items.length >= MOST_ITEMS) break;
  }
  return {
    format: isBatch ? "JSON batch" : "JSON",
    settings: { ...path && { items: path.text }, ...isKeyed && { device: "*" } },
    items: items.filter(({ value }) => value !== undefined),
    labels: cellNames(items[0]),
  };
}

/** The paths of lists of objects or of rows, but for those about the radio and the like. */
function listPaths(values: unknown[]): string[] {
  const paths = values.filter((value) => !Array.isArray(value)).flatMap((value) =>
    [...leavesOf(value, MOST_LEAVES)].filter(([, list]) => Array.isArray(list) && isObject(list[0]))
      .map(([path]) => path)
  );
  const isOfSamples = (path: string): boolean =>
    !/meta/i.test(path) && !classify({ name: `${path}.level`, values: [] }).reason;
  return [...new Set(paths)].filter(isOfSamples).slice(0, MOST_LISTS);
}

/** The path, ending in `*`, of an object that has a key for each of several like devices. */
function devicePath(values: unknown[], path: string, fewest: number, depth: number): string | undefined {
  const entries = values.filter((value) => isObject(value) && !Array.isArray(value))
    .flatMap((value) => Object.entries(value!).slice(0, MOST_LEAVES).filter(([, inner]) => isObject(inner)));
  const byKey = [...Map.groupBy(entries, ([key]) => key)].map(([key, found]) => ({
    key,
    inner: found.map(([, inner]) => inner),
    shape: numbersIn(found[0][1]),
  })).filter(({ key, shape }) => shape.length > 0 && key !== "*");
  if (byKey.length >= fewest && areDevices(byKey)) return path === "" ? "*" : `${path}.*`;
  if (depth === 1) return undefined;
  return byKey.slice(0, MOST_LISTS).values().filter(({ key }) => !classify({ name: `${key}.level`, values: [] }).reason)
    .map(({ key, inner }) => devicePath(inner, stepTo(path, key), key === GATEWAY_KEY ? 1 : 2, depth - 1)).find(
      Boolean,
    );
}

/** Keys such as "accel" and "gyro", "x" and "y", or "rms" and "peak" are one device's parts. */
function areDevices(byKey: { key: string; shape: string[] }[]): boolean {
  const isLikeFirst = ({ shape }: typeof byKey[0]): boolean => shape.some((path) => byKey[0].shape.includes(path));
  if (!byKey.every(isLikeFirst)) return false;
  const areTags = byKey.every(({ shape }) => shape.some((path) => /^(?:value|val|v)$/i.test(path)));
  const keys = byKey.map(({ key }) => classify({ name: key, values: [] }));
  if (keys.some(({ name, owner }) => name.axis && owner === "")) return false;
  return areTags ||
    keys.every(({ name, quantity, owner }) => !FEATURE.test(name.levels[0] ?? "") && (!quantity || owner !== ""));
}

/** The paths of the numbers in a value, or in its first item. */
function numbersIn(value: unknown): string[] {
  const item = Array.isArray(value) ? value[0] : value;
  if (!isObject(item)) return [];
  return [...leavesOf(item, 100)].filter(([, leaf]) => Array.isArray(leaf) || !Number.isNaN(toNumber(leaf)))
    .map(([path]) => path);
}

/** The names of a row's cells, from a list beside the rows that is as long as one: Edge Impulse's `sensors`, say. */
function cellNames(item: Item | undefined): Layout["labels"] {
  if (!Array.isArray(item?.value)) return undefined;
  const { length } = item.value;
  const nameOf = (entry: unknown): unknown => isObject(entry) ? entry.name : entry;
  const names = leavesOf(item.root, MOST_LEAVES).values().find((list): list is unknown[] =>
    Array.isArray(list) && list.length === length && new Set(list.map(nameOf)).size === length &&
    list.map(nameOf).every((name) => typeof name === "string" && name !== "" && Number.isNaN(toNumber(name)))
  );
  return names && new Map(names.map((entry, at) => {
    const unit = isObject(entry) ? entry.units ?? entry.unit : undefined;
    return [`[${at}]`, { name: String(nameOf(entry)), unit: typeof unit === "string" ? unit : undefined }];
  }));
}
