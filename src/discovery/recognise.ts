import { classify } from "../measurement/classify.ts";
import type { LeftOut } from "../measurement/types.ts";
import { createDecoder } from "../payload/decoder.ts";
import { readingOf } from "./entries.ts";
import { type Entry, type Reading, TAGS } from "./entry.ts";
import { LabelKeys } from "./label_keys.ts";
import { type Layout, LIMITS } from "./layout.ts";
import { layoutsOf } from "./layouts.ts";
import { sampleRate, type Taken } from "./sample_rate.ts";
import { seriesOf } from "./series.ts";
import type { TopicSurvey } from "./survey.ts";

/** Topics on which devices and bridges report their own settings and health, or are given orders. */
const NOT_A_SENSOR =
  /^zigbee2mqtt\/bridge\/|^tasmota\/discovery\/|^tele\/.*\/(?:STATE|INFO\d)$|^cmnd\/|\/(?:set|get|command)$|\/status\/(?:sys|wifi|cloud|mqtt)$|\/event\/(?:stats|status|join|ack|txack|log)$|^\$SYS\/|\/SYStoMQTT$|^telegraf\/.*\/(?:cpu|mem|disk|diskio|net|system|swap|kernel|processes)$/;
const NAMELESS = /^(?:value|val|v)$/i;
const ENOUGH_BYTES = 16_384;
/** Zigbee2MQTT sends a dead sensor's last state again. Only this key, once it is turned on, tells that from news. */
export const ZIGBEE_KEY = "last_seen";

/** What a topic's payloads turned out to be. */
export interface Finding {
  heard: TopicSurvey;
  format: string;
  /** Each has been seen to get samples from it. */
  entries: Entry[];
  leftOut: LeftOut[];
  /** The numbers of a topic that carries them without a name. Whether to watch it depends on its neighbours. */
  bareValues?: readonly number[];
}

export function recognise(heard: TopicSurvey): Finding {
  if (NOT_A_SENSOR.test(heard.topic)) return { heard, format: "status or commands", entries: [], leftOut: [] };
  const { format, parts } = layoutsOf(heard.topic, heard.payloads);
  const chosen = parts.flatMap((rivals) => {
    const readings = rivals.map((layout) => ({ layout, ...provenReading(layout, heard) }));
    return readings.sort((first, second) => worth(second) - worth(first)).slice(0, 1);
  });
  const entries = chosen.flatMap(({ layout: { settings: { where } }, entries }) =>
    entries.map((entry) =>
      parts.length > 1 ? { ...entry, label: [...new Set([where!.measurement, entry.label])].join("_") } : entry
    )
  );
  const leftOut = chosen.flatMap(({ leftOut }) => leftOut);
  const layout = entries.length + leftOut.length > 0 ? chosen[0].layout : undefined;
  const path = layout && namelessPath(layout, { entries, leftOut });
  if (!layout || !path) return { heard, format: layout?.format ?? format, entries, leftOut };
  const settings = layout.format === "number" ? {} : { ...layout.settings, ...entries[0]?.settings, fields: [path] };
  const entry = { label: "value", settings, watched: [path] };
  return {
    heard,
    format: layout.format,
    entries: [completed(entry, layout, heard) ?? entry],
    leftOut: [],
    bareValues: seriesOf(layout).find((series) => layout.format === "number" || series.path === path)!.values,
  };
}

/** Where a topic's one reading lies, if only the topic says what it is: in a bare 3, or in {"value": 3}. */
function namelessPath(layout: Layout, { entries, leftOut }: Reading): string | undefined {
  if (layout.format === "number") return "value";
  if (layout.format !== "JSON" || layout.settings.device || entries.some(({ settings }) => settings.device)) {
    return undefined;
  }
  const watched = entries.flatMap(({ watched }) => watched);
  if (watched.length > 0) return watched.length === 1 && NAMELESS.test(watched[0]) ? watched[0] : undefined;
  // One that only rises may still be a temperature.
  const path = leftOut.find(({ name }) => NAMELESS.test(name))?.name;
  const keys = path && new LabelKeys(layout);
  return keys && !keys.device() && !keys.tag() ? path : undefined;
}

function provenReading(layout: Layout, heard: TopicSurvey): Reading {
  const { entries, leftOut } = readingOf(layout);
  return { entries: entries.flatMap((entry) => completed(entry, layout, heard) ?? []), leftOut };
}

/** A named quantity counts for more than a number that merely is not known to be useless, and a batch for more still. */
function worth({ layout, entries, leftOut }: Reading & { layout: Layout }): number {
  if (entries.length === 0) return Math.min(leftOut.length, 1) / 2;
  const names = entries.flatMap(({ watched }) => watched).slice(0, 20).map((name) => classify({ name, values: [] }));
  const telling = names.some(({ isRawAxis }) => isRawAxis) ? 4 : names.some(({ quantity }) => quantity) ? 2 : 1;
  return telling + (layout.settings.device === "*" ? 10 : layout.settings.items ? 1.5 : 0);
}

/** The entry with its rate, or undefined if it gets no sample from the payloads that it was made for. */
function completed(entry: Entry, layout: Layout, heard: TopicSurvey): Entry | undefined {
  const taken = samplesOf(entry, heard.payloads);
  if (!taken) return undefined;
  const { root } = layout.items[0];
  const isZigbee = heard.topic.startsWith("zigbee2mqtt/") || Object.hasOwn(Object(root), "linkquality");
  // Tags may each have a pace of their own.
  const rateHz = entry.label.endsWith(TAGS) ? undefined : sampleRate(heard, root, taken);
  return { ...entry, settings: { ...entry.settings, ...isZigbee && { dedupe: ZIGBEE_KEY }, ...rateHz && { rateHz } } };
}

function samplesOf({ settings }: Entry, payloads: Uint8Array[]): Taken | undefined {
  const decode = createDecoder(settings, LIMITS);
  const byDevice = new Map<string | undefined, number[]>();
  let [messages, bytes] = [0, 0];
  for (const payload of payloads) {
    // Without a batch there is little more to learn, and a wide payload is decoded once for each of its entries.
    if (bytes > ENOUGH_BYTES && byDevice.size > 0 && byDevice.values().every(({ length }) => length <= messages)) break;
    messages++;
    bytes += payload.length;
    const { count, devices, times } = decode(payload, NaN);
    for (let at = 0; at < count; at++) {
      if (!byDevice.has(devices[at])) byDevice.set(devices[at], []);
      byDevice.get(devices[at])!.push(times[at]);
    }
  }
  const [times] = [...byDevice.values()].sort((first, second) => second.length - first.length);
  return times && { perMessage: times.length / messages, times: times.filter(Number.isFinite) };
}
