import { MAX_FIELDS } from "../channel/settings.ts";
import { toNumber } from "../common/numbers.ts";
import { parseDelimited } from "../payload/delimited.ts";
import { parseInflux } from "../payload/influx.ts";
import { parseJson } from "../payload/json.ts";
import { leavesOf } from "../payload/path.ts";
import { gatherSenml } from "../payload/senml.ts";
import { textOf } from "../payload/text.ts";
import { type PayloadSettings, Refusal } from "../payload/types.ts";
import { axisOf, chooseFields } from "./choose_fields.ts";

export const LIMITS = { payloadBytes: 2 ** 20, nesting: 32, batchSamples: 100_000 };
const MOST_LEAVES = 2000;
const DEVICE_KEY = /^(?:id|(?:device|sensor|node|machine)(?:_?(?:id|name))?)$/i;
const SEQUENCE_KEY = /sequence_?(?:number)?$/i;

export interface Guess {
  format: string;
  numericFields: string[];
  /** Settings that get samples from it, if any were found. */
  settings?: PayloadSettings & { fields?: string[] };
}

/** How one payload might be read. */
export function guessAt(payload: Uint8Array): Guess {
  const text = textOf(payload);
  if (payload.length > LIMITS.payloadBytes) return { format: "too large", numericFields: [] };
  if (/[^\P{Cc}\t\r\n]|\ufffd/u.test(text)) return { format: "binary, whose layout you must give", numericFields: [] };
  try {
    return /^[{[]/.test(text) ? guessJson(parseJson(text, LIMITS.nesting)) : guessText(text);
  } catch (error) {
    if (error instanceof Refusal) return { format: "text", numericFields: [] };
    throw error;
  }
}

function guessText(text: string): Guess {
  const [line] = parseInflux(text);
  if (line) {
    const { measurement, time: _time, ...rest } = line;
    const tags = Object.keys(rest).filter((key) => typeof rest[key] === "string");
    const device = tags.find((key) => DEVICE_KEY.test(key)) ?? tags.find((key) => key === "host");
    const numbers = Object.fromEntries(Object.entries(rest).filter(([, value]) => typeof value === "number"));
    return guessItem("Influx", numbers, {
      format: "influx",
      where: { measurement: String(measurement) },
      ...device && { device },
    });
  }
  const guess = guessItem("delimited", parseDelimited(text)[0], {});
  return guess.numericFields.length > 0 ? guess : { format: "text", numericFields: [] };
}

function guessJson(root: unknown): Guess {
  if (
    Array.isArray(root) && root.some((record) => isObject(record) && "v" in record && ("n" in record || "bn" in record))
  ) {
    const items = gatherSenml(root, Date.now()) as Record<string, unknown>[];
    const { bn, t: _time, ...values } = items[0];
    const shortNames = Object.entries(values).filter(([name]) => !bn || !name.startsWith(String(bn)));
    const isShared = items.some((item) => item.bn !== bn);
    return guessItem("SenML", Object.fromEntries(shortNames), { format: "senml", ...isShared && { device: "bn" } });
  }
  if (Array.isArray(root)) {
    const isRow = !root.some(isObject) && root.length <= 16;
    return isRow ? guessItem("JSON", root, {}) : guessBatch(root, {});
  }
  const leaves = [...leavesOf(root, MOST_LEAVES)];
  const device = leaves.find(([path, value]) => isDevice(path, value))?.[0];
  const dedupe = leaves.find(([path]) => SEQUENCE_KEY.test(path))?.[0];
  const labels = { ...device && { device }, ...dedupe && { dedupe } };
  const flat = guessItem("JSON", root, labels);
  const batch = leaves.find(([path, value]) => Array.isArray(value) && isObject(value[0]) && !/meta/i.test(path));
  const inner = batch && guessBatch(batch[1] as unknown[], { items: batch[0], ...labels });
  return inner?.settings && countFields(inner) >= countFields(flat) ? inner : flat;
}

function guessBatch(items: unknown[], settings: Omit<PayloadSettings, "fields">): Guess {
  const nameOf = (item: unknown): unknown => isObject(item) ? item.name : undefined;
  const item = items.find((item) => /^acc/i.test(String(nameOf(item)))) ?? items[0];
  const name = nameOf(item);
  if (!isObject(item)) {
    return { format: "JSON batch", numericFields: ["value"], settings: { ...settings, fields: ["value"] } };
  }
  if (typeof name !== "string") return guessItem("JSON batch", item, settings);
  // Items that are each one named reading get a channel each. Of several sensors, the accelerometer is taken.
  const isOneReading = "value" in item && !settings.device;
  return guessItem("JSON batch", item, { ...settings, ...isOneReading ? { device: "name" } : { where: { name } } });
}

function guessItem(format: string, item: unknown, settings: Omit<PayloadSettings, "fields">): Guess {
  const isNumeric = (value: unknown): boolean => !Number.isNaN(toNumber(value));
  if (Array.isArray(item)) {
    const cells = item.at(-1) === "" ? item.slice(0, -1) : item;
    if (cells.length === 1 && isNumeric(cells[0]) && !settings.items) {
      return { format: "number", numericFields: ["value"], settings };
    }
    const numericFields = cells.flatMap((cell, at) => isNumeric(cell) ? `[${at}]` : []);
    // A date in seconds or finer is far beyond any reading.
    const fields = cells.flatMap((cell, at) => toNumber(cell) < 1e9 ? `[${at}]` : []).slice(0, MAX_FIELDS);
    return { format, numericFields, settings: fields.length > 0 ? { ...settings, fields } : undefined };
  }
  const leaves = [...leavesOf(item, MOST_LEAVES)];
  const lists = leaves.filter(([, value]) => Array.isArray(value) && value.some(isNumeric)) as [string, unknown[]][];
  // A short list is one vector, unless it is named for an axis.
  const isColumn = ([path, list]: [string, unknown[]]): boolean => list.length > 4 || axisOf(path) !== undefined;
  const columns = chooseFields(lists.filter(isColumn).map(([path]) => path));
  const numericFields = [
    ...leaves.filter(([, value]) => isNumeric(value)).map(([path]) => path),
    ...lists.flatMap(([path, list]) => isColumn([path, list]) ? path : list.map((_, at) => `${path}[${at}]`)),
  ];
  const fields = columns.length > 0 ? columns : chooseFields(numericFields.filter((path) => path !== settings.device));
  return { format, numericFields, settings: fields.length > 0 ? { ...settings, fields } : undefined };
}

/** A number under "sensor" is a reading, and a long or numeric "id" may be the message's own. */
function isDevice(path: string, value: unknown): boolean {
  if (!DEVICE_KEY.test(path) || isObject(value)) return false;
  return /.id$/i.test(path) ||
    typeof value === "string" && Number.isNaN(toNumber(value)) && (path !== "id" || value.length < 32);
}

function countFields({ settings }: Guess): number {
  return Object.keys(settings?.fields ?? []).length;
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}
