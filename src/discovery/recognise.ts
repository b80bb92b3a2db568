import { createDecoder } from "../payload/decoder.ts";
import { isSparkplug } from "../payload/sparkplug.ts";
import type { PayloadSettings } from "../payload/types.ts";
import { type Guess, guessAt, LIMITS } from "./guess.ts";
import type { TopicSurvey } from "./survey.ts";

/** Topics on which devices and bridges report their own settings and health, in numbers. */
const NOT_A_SENSOR =
  /^homeassistant\/.*\/config$|^zigbee2mqtt\/bridge\/|^tasmota\/discovery\/|^tele\/.*\/(?:STATE|INFO\d)$|(?:uptime|rssi|wifi_signal|heap)[^/]*(?:\/state)?$/;
const FEWEST_TO_TELL_A_COUNTER = 5;

/** What a topic's payloads turned out to be. */
export interface Finding extends TopicSurvey, Omit<Guess, "settings"> {
  /** Settings that have been seen to get samples from it, if any were found. */
  settings?: PayloadSettings;
}

/** Takes the reading of a topic's payloads that finds the most fields, as some may carry only a battery level. */
export function recognise(heard: TopicSurvey): Finding {
  const unusable = (format: string): Finding => ({ ...heard, format, numericFields: [] });
  if (isSparkplug(heard.topic)) return unusable("Sparkplug B, not yet supported");
  if (NOT_A_SENSOR.test(heard.topic)) return unusable("a device's own status");
  const guesses = heard.payloads.map((payload) => {
    const guess = guessAt(payload);
    return guess.settings && rowsOf([payload], guess.settings).length > 0 ? guess : { ...guess, settings: undefined };
  });
  const worth = ({ settings, numericFields }: Guess): number => (settings ? 1e6 : 0) + numericFields.length;
  const [best] = guesses.sort((first, second) => worth(second) - worth(first));
  if (!best?.settings) return { ...unusable("too large"), ...best };

  const rows = rowsOf(heard.payloads, best.settings);
  const kept = (best.settings.fields ?? ["value"]).filter((_, at) => !isCounter(rows.map((row) => row[at])));
  const fields = best.settings.fields && named(kept, best.numericFields);
  const numericFields = Array.isArray(fields) && kept[0] === "[0]" && fields[0] === "x" ? fields : best.numericFields;
  return { ...heard, ...best, numericFields, settings: kept.length > 0 ? { ...best.settings, fields } : undefined };
}

function rowsOf(payloads: Uint8Array[], settings: NonNullable<Guess["settings"]>): Float64Array[] {
  const decode = createDecoder(settings, LIMITS);
  const width = settings.fields?.length ?? 1;
  return payloads.flatMap((payload) => {
    const { count, values } = decode(payload, Date.now());
    return Array.from({ length: Math.min(count, 100) }, (_, row) => values.slice(row * width, (row + 1) * width));
  });
}

/** A clock or a counter, whatever it is called: whole numbers that rise every time, in steps of much the same size. */
function isCounter(values: number[]): boolean {
  const steps = values.slice(1).map((value, at) => value - values[at]);
  return values.length >= FEWEST_TO_TELL_A_COUNTER && values.every(Number.isInteger) &&
    steps.every((step) => step > steps[0] / 2 && step < steps[0] * 2);
}

/** Three cells of a row are taken for x, y and z. */
function named(paths: string[], numericFields: string[]): PayloadSettings["fields"] {
  if (paths.length !== 3 || !paths.every((path) => /^\[\d+\]$/.test(path))) return paths;
  const isWholeRow = numericFields.length === 3 && paths[2] === "[2]";
  return isWholeRow ? ["x", "y", "z"] : { x: paths[0], y: paths[1], z: paths[2] };
}
