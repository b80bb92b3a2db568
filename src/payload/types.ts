import type { TimeUnit } from "../common/time.ts";

/** Why a message, or a sample in it, was not used. */
export type Reason =
  | "too_large"
  | "too_deep"
  | "too_many_samples"
  | "malformed"
  | "unsupported"
  | "absent_field"
  | "missing_value"
  | "not_a_number"
  | "wrong_length"
  | "no_match"
  | "bad_time"
  | "repeat"
  | "retained"
  | "historical"
  | "awaiting_birth"
  | "channel_limit";

export const BINARY_TYPES = ["int8", "uint8", "int16", "uint16", "int32", "uint32", "float32", "float64"] as const;

export interface BinaryLayout {
  type: typeof BINARY_TYPES[number];
  byteOrder?: "little" | "big";
  offset?: number;
  stride?: number;
  scale?: number;
  noReading?: number;
  path?: string;
  encoding?: "hex" | "base64";
}

export const FORMATS = ["auto", "json", "delimited", "senml", "influx", "binary", "sparkplug"] as const;

export type Format = typeof FORMATS[number];

/** How to read a sensor's payloads. The config's channel keys of the same names describe each. */
export interface PayloadSettings {
  format?: Format;
  fields?: readonly string[] | Record<string, string>;
  items?: string;
  where?: Record<string, string | number | boolean>;
  device?: string;
  ignoreDevices?: readonly string[];
  time?: string;
  timeUnit?: TimeUnit;
  dedupe?: string;
  binary?: BinaryLayout;
}

export interface PayloadLimits {
  payloadBytes: number;
  nesting: number;
  batchSamples: number;
}

/** Why a whole message cannot be used. It is no `Error`, since a flood of bad messages should not pay for stack traces. */
export class Refusal {
  constructor(readonly reason: Reason, readonly detail: string) {}

  static tooLarge(bytes: number, limit: number): Refusal {
    return new Refusal("too_large", `its ${bytes} bytes are more than the ${limit} of limits.payloadBytes`);
  }
}
