import type { ChannelConfig } from "../config/schema/config.ts";
import { fieldNames } from "../payload/fields.ts";
import { LineSource } from "./line_source.ts";
import { Table } from "./table.ts";

/** More would add start-up time for each channel, and next to nothing to its baseline. */
const MOST_ROWS = 16_384;

/** The start of a healthy recording, in the order of a channel's fields. */
export function loadReference(path: string | undefined, fields: readonly string[]): Float64Array | undefined {
  if (path === undefined) return undefined;
  using source = new LineSource(path);
  return new Table(source, { fields }).load(MOST_ROWS).rows;
}

/** The reference data of each entry of `channels`. */
export function loadReferences(channels: readonly ChannelConfig[]): (Float64Array | undefined)[] {
  return channels.map((channel) => loadReference(channel.detector.referenceFile, fieldNames(channel)));
}
