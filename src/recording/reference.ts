import { InputError } from "../common/input_error.ts";
import type { ChannelConfig } from "../config/schema/config.ts";
import { fieldNames } from "../payload/fields.ts";
import { LineSource } from "./line_source.ts";
import { Recording, type RecordingOptions } from "./recording.ts";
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
  // A file of which no one series is meant is taken whole, since refusing it would keep the agent from starting.
  const load = (options: RecordingOptions): Float64Array | undefined =>
    loadSeries(path, options, names) ?? loadSeries(path, { ...options, splitBy: [] }, names);
  try {
    return load({ fields });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // So is one in which no row has a good quality. Any other fault is met again.
    return load({ fields, takesBadRows: true });
  }
}

function loadSeries(path: string, options: RecordingOptions, names: string[]): Float64Array | undefined {
  using source = new LineSource(path);
  using recording = new Recording(source, options);
  const { tracks } = recording;
  const picked = [tracks, ...names.map((name) => tracksWithin(tracks, name))].find(({ length }) => length === 1);
  return picked && recording.load(picked[0], MOST_ROWS).rows;
}

/** The reference data of each entry of `channels`. */
export function loadReferences(channels: readonly ChannelConfig[]): (Float64Array | undefined)[] {
  return channels.map((channel) => {
    const names = [channel.name, channel.topic].filter((name) => name !== undefined);
    return loadReference(channel.detector.referenceFile, fieldNames(channel), names);
  });
}
