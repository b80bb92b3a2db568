import { Batch } from "./batch.ts";
import { bytesOf, RecordReader } from "./binary.ts";
import { parseDelimited } from "./delimited.ts";
import { fieldsOf, pathsOf } from "./fields.ts";
import { parseInflux } from "./influx.ts";
import { ItemReader } from "./item_reader.ts";
import { parseJson } from "./json.ts";
import { Labels, valueAt } from "./labels.ts";
import { Path } from "./path.ts";
import { SenmlReader } from "./senml.ts";
import { decodeMessage } from "./sparkplug/message.ts";
import { Interest, MetricTable } from "./sparkplug/metric_table.ts";
import { Sampler } from "./sparkplug/sampler.ts";
import { textOf } from "./text.ts";
import { type Format, type PayloadLimits, type PayloadSettings, Refusal } from "./types.ts";

/** Turns a message into samples. No bytes make it throw: a message that gives no sample gives a problem instead. */
export type Decoder = (payload: Uint8Array, arrival: number) => Batch;

type Reader = (payload: Uint8Array, batch: Batch, arrival: number) => void;

/** The format that the settings name, or imply. */
export function formatOf({ format, binary }: PayloadSettings): Format {
  return format ?? (binary ? "binary" : "auto");
}

export function createDecoder(settings: PayloadSettings, limits: PayloadLimits): Decoder {
  const batch = new Batch(limits.batchSamples);
  const read = READERS[formatOf(settings)](settings, limits);
  return (payload, arrival) => {
    batch.clear();
    try {
      if (payload.length > limits.payloadBytes) throw Refusal.tooLarge(payload.length, limits.payloadBytes);
      read(payload, batch, arrival);
    } catch (refusal) {
      batch.refuse(refusal);
    }
    if (batch.count === 0 && batch.problems.length === 0) {
      if (settings.where) batch.note("no_match", () => `nothing in it passes the channel's "where"`);
      else if (settings.ignoreDevices) batch.note("no_match", () => `all in it is of the channel's "ignoreDevices"`);
      else batch.note("missing_value", () => "it is empty");
    }
    return batch;
  };
}

const READERS: Record<Format, (settings: PayloadSettings, limits: PayloadLimits) => Reader> = {
  auto: (settings, limits) => jsonOrDelimited(settings, limits, (text) => text[0] === "{" || text[0] === "["),
  json: (settings, limits) => jsonOrDelimited(settings, limits, (text) => text !== ""),
  delimited: (settings, limits) => jsonOrDelimited(settings, limits, () => false),
  senml(settings, { nesting }) {
    const reader = new SenmlReader(settings);
    return (payload, batch, arrival) => reader.read(parseJson(textOf(payload), nesting), arrival, batch);
  },
  influx(settings) {
    const reader = new ItemReader(settings);
    return (payload, batch) => reader.readItems(parseInflux(textOf(payload)), undefined, batch);
  },
  binary,
  sparkplug,
};

function jsonOrDelimited(settings: PayloadSettings, limits: PayloadLimits, isJson: (text: string) => boolean): Reader {
  const reader = new ItemReader(settings);
  return (payload, batch) => {
    const text = textOf(payload);
    if (!isJson(text)) return reader.readItems(parseDelimited(text), undefined, batch);
    reader.readJson(parseJson(text, limits.nesting), batch);
  };
}

function binary(settings: PayloadSettings, { nesting }: PayloadLimits): Reader {
  const layout = settings.binary!;
  const reader = new RecordReader(layout, fieldsOf(settings));
  const encoding = layout.encoding;
  if (!encoding) return (payload, batch) => reader.read(payload, batch);
  if (!layout.path) return (payload, batch) => reader.read(bytesOf(textOf(payload), encoding), batch);

  const path = new Path(layout.path);
  const labels = new Labels(settings);
  return (payload, batch) => {
    const root = parseJson(textOf(payload), nesting);
    if (!labels.passes(root, root)) return;
    reader.read(bytesOf(valueAt(path, root), encoding), batch);
    for (let at = 0; at < batch.count; at++) if (!labels.attach(batch, at, root, root, at)) batch.count = 0;
  };
}

/** Takes each payload as one sender's data. Births and deaths are told by their topics, which only a router sees. */
function sparkplug(settings: PayloadSettings, { payloadBytes, batchSamples }: PayloadLimits): Reader {
  const sampler = new Sampler(pathsOf(settings));
  const table = new MetricTable(new Interest(sampler.names, batchSamples));
  return (payload, batch) => {
    const update = table.read(decodeMessage(payload, payloadBytes), false);
    sampler.fill(batch, table, update);
    table.hold(update);
  };
}
