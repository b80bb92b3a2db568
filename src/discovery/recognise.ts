import { toNumber } from "../common/numbers.ts";
import { createDecoder } from "../payload/decoder.ts";
import { parseDelimited } from "../payload/delimited.ts";
import { parseInflux } from "../payload/influx.ts";
import { parseJson } from "../payload/json.ts";
import { leavesOf } from "../payload/path.ts";
import { gatherSenml } from "../payload/senml.ts";
import { isSparkplug } from "../payload/sparkplug.ts";
import { textOf } from "../payload/text.ts";
import { type PayloadSettings, Refusal } from "../payload/types.ts";
import { chooseFields } from "./choose_fields.ts";
import type { TopicSurvey } from "./survey.ts";

const LIMITS = { payloadBytes: 2 ** 20, nesting: 32, batchSamples: 100_000 };
const MOST_LEAVES = 2000;
const DEVICE_KEY = /^(?:device|sensor|node|machine)(?:_?(?:id|name))?$/i;
const SEQUENCE_KEY = /sequence_?(?:number)?$/i;
/** Bridges that announce their own settings and health in JSON full of numbers. */
const NOT_A_SENSOR =
  /^homeassistant\/.*\/config$|^zigbee2mqtt\/bridge\/|^tasmota\/discovery\/|^tele\/.*\/(?:STATE|INFO\d)$/;

/** What a topic's payloads turned out to be. */
export interface Finding extends TopicSurvey {
  format: string;
  numericFields: string[];
  /** Settings that have been seen to get samples from it, if any were found. */
  settings?: PayloadSettings;
}

type Guess = Omit<Finding, keyof TopicSurvey>;

/** Takes the reading of a topic's payloads that finds the most fields, since some messages may carry only a battery level. */
export function recognise(heard: TopicSurvey): Finding {
  const unusable = (format: string): Finding => ({ ...heard, format, numericFields: [] });
  if (isSparkplug(heard.topic)) return unusable("Sparkplug B, not yet supported");
  if (NOT_A_SENSOR.test(heard.topic)) return unusable("a device's own status");
  const guesses = heard.payloads.map((payload) => {
    const guess = guessOrRefuse(payload);
    const works = guess.settings && createDecoder(guess.settings, LIMITS)(payload, Date.now()).count > 0;
    return works ? guess : { ...guess, settings: undefined };
  });
  const worth = ({ settings, numericFields }: Guess): number => (settings ? 1e6 : 0) + numericFields.length;
  return { ...unusable("too large"), ...guesses.sort((first, second) => worth(second) - worth(first))[0] };
}

function guessOrRefuse(payload: Uint8Array): Guess {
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
  const device = leaves.find(([path, value]) => DEVICE_KEY.test(path) && !isObject(value))?.[0];
  const dedupe = leaves.find(([path]) => SEQUENCE_KEY.test(path))?.[0];
  const labels = { ...device && { device }, ...dedupe && { dedupe } };
  const flat = guessItem("JSON", root, labels);
  const batch = leaves.find(([path, value]) => Array.isArray(value) && isObject(value[0]) && !/meta/i.test(path));
  const inner = batch && guessBatch(batch[1] as unknown[], { items: batch[0], ...labels });
  return inner?.settings && countFields(inner) >= countFields(flat) ? inner : flat;
}

function guessBatch(items: unknown[], settings: PayloadSettings): Guess {
  const nameOf = (item: unknown): unknown => isObject(item) ? item.name : undefined;
  const item = items.find((item) => /^acc/i.test(String(nameOf(item)))) ?? items[0];
  const name = nameOf(item);
  if (!isObject(item)) {
    return { format: "JSON batch", numericFields: ["value"], settings: { ...settings, fields: ["value"] } };
  }
  return guessItem("JSON batch", item, typeof name === "string" ? { ...settings, where: { name } } : settings);
}

function guessItem(format: string, item: unknown, settings: PayloadSettings): Guess {
  const isNumeric = (value: unknown): boolean => !Number.isNaN(toNumber(value));
  if (Array.isArray(item)) {
    const cells = item.at(-1) === "" ? item.slice(0, -1) : item;
    if (cells.length === 1 && isNumeric(cells[0]) && !settings.items) {
      return { format: "number", numericFields: ["value"], settings };
    }
    const numericFields = cells.length === 3 && cells.every(isNumeric)
      ? ["x", "y", "z"]
      : cells.flatMap((cell, at) => isNumeric(cell) ? `[${at}]` : []);
    // A date in seconds or finer is far beyond any reading.
    const fields = numericFields.filter((path) => !(toNumber(cells[Number(path.slice(1, -1))]) > 1e9)).slice(0, 1024);
    return { format, numericFields, settings: fields.length > 0 ? { ...settings, fields } : undefined };
  }
  const leaves = [...leavesOf(item, MOST_LEAVES)];
  const lists = leaves.filter(([, value]) => Array.isArray(value) && value.some(isNumeric)) as [string, unknown[]][];
  const columns = chooseFields(
    lists.filter(([, list]) => lists.length > 1 && list.length !== 3 || list.length > 4).map(([path]) => path),
  );
  const numericFields = [
    ...leaves.filter(([, value]) => isNumeric(value)).map(([path]) => path),
    ...lists.flatMap(([path, list]) =>
      list.length <= 4 && !/(?:^|[._])[xyz]$/i.test(path) ? list.map((_, at) => `${path}[${at}]`) : path
    ),
  ];
  const fields = columns.length > 0 ? columns : chooseFields(numericFields.filter((path) => path !== settings.device));
  return { format, numericFields, settings: fields.length > 0 ? { ...settings, fields } : undefined };
}

function countFields({ settings }: Guess): number {
  return Object.keys(settings?.fields ?? []).length;
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}
