import { InputError } from "../common/input_error.ts";
import type { ChannelConfig } from "../config/schema/config.ts";
import { fieldNames } from "../payload/fields.ts";
import { listed } from "./columns.ts";
import { LineSource } from "./line_source.ts";
import { Recording } from "./recording.ts";
import { tracksWithin } from "./series/picking.ts";

/** More would add start-up time for each channel, and next to nothing to its baseline. */
const MOST_ROWS = 16_384;

/** The start of a healthy recording, in the order of a channel's fields. Its names pick one of several series. */
export function loadReference(
  path: string | undefined,
  fields: readonly string[],
  names: string[],
): Float64Array | undefined {
  if (path === undefined) return undefined;
  using source = new LineSource(path);
  using recording = new Recording(source, { fields });
  const { tracks } = recording;
  const picked = [tracks, ...names.map((name) => tracksWithin(tracks, name))].find(({ length }) => length === 1);
  if (picked) return recording.load(picked[0], MOST_ROWS).rows;
  const advice = "Name the channel or its field after one of them, or keep only one in the file.";
  throw new InputError(`${path} holds several series: ${listed(tracks.map(({ label }) => label))}. ${advice}`);
}

/** The reference data of each entry of `channels`. */
export function loadReferences(channels: readonly ChannelConfig[]): (Float64Array | undefined)[] {
  return channels.map((channel) => {
    const names = [channel.name, channel.topic].filter((name) => name !== undefined);
    return loadReference(channel.detector.referenceFile, fieldNames(channel), names);
  });
}
