import { parseDelimited } from "../payload/delimited.ts";
import { parseInflux } from "../payload/influx.ts";
import { parseJson } from "../payload/json.ts";
import { textOf } from "../payload/text.ts";
import { Refusal } from "../payload/types.ts";
import { jsonLayouts } from "./json_layouts.ts";
import { type Item, type Layout, LIMITS, MOST_ITEMS } from "./layout.ts";
import { isSenml, senmlLayout } from "./senml_layout.ts";

/** What Telegraf reports of the computer that it runs on. */
const HOST_MEASUREMENT = /^(?:cpu|mem|disk|diskio|net|netstat|system|swap|kernel|processes)$/;

/** The ways to read a topic. Each list stands for a part of its traffic, and holds rival ways to read that part. */
export function layoutsOf(topic: string, payloads: Uint8Array[]): { format: string; parts: Layout[][] } {
  const texts = payloads.filter(({ length }) => length <= LIMITS.payloadBytes).map(textOf);
  const readable = texts.filter((text) => !/[^\P{Cc}\t\r\n]|\ufffd/u.test(text));
  if (texts.length === 0) return { format: "too large", parts: [] };
  if (readable.length * 2 < texts.length) return { format: "binary, whose layout you must give", parts: [] };

  const isJson = (text: string): boolean => /^[{[]/.test(text);
  const roots = readable.filter(isJson).flatMap((text) => unlessRefused(() => [parseJson(text, LIMITS.nesting)]));
  const packs = roots.filter(isSenml);
  if (packs.length > 0) return { format: "SenML", parts: [unlessRefused(() => [senmlLayout(packs)])] };
  const plain = readable.filter((text) => !isJson(text));
  const lines = plain.flatMap(parseInflux).filter((line) => line !== undefined);
  if (lines.length > 0) return { format: "Influx", parts: influxLayouts(lines).map((layout) => [layout]) };

  const rows = plain.flatMap(parseDelimited);
  const isBare = rows.every((row) => Array.isArray(row) && row.filter((cell) => cell !== "").length === 1);
  const delimited = { format: isBare ? "number" : "delimited", settings: {}, items: itemsOf(rows) };
  return {
    format: roots.length > 0 ? "JSON" : "text",
    parts: [[...roots.length > 0 ? jsonLayouts(roots, topic) : [], delimited]],
  };
}

function influxLayouts(lines: Record<string, unknown>[]): Layout[] {
  return [...Map.groupBy(lines, ({ measurement }) => String(measurement))]
    .filter(([measurement]) => !HOST_MEASUREMENT.test(measurement))
    .map(([measurement, alike]) => ({
      format: "Influx",
      settings: { format: "influx", where: { measurement } },
      items: itemsOf(alike),
      labels: new Map([["value", { name: measurement }]]),
    }));
}

function itemsOf(values: unknown[]): Item[] {
  return values.slice(0, MOST_ITEMS).map((value) => ({ value, root: undefined }));
}

function unlessRefused<Result>(attempt: () => Result[]): Result[] {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof Refusal) return [];
    throw error;
  }
}
