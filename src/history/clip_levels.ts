import type { Clip } from "./types.ts";

export function samplesIn({ values, fields }: Clip): number {
  return values.length / fields.length;
}

export function columnOf(clip: Clip, field: number): Float64Array {
  const column = new Float64Array(samplesIn(clip));
  for (let row = 0; row < column.length; row++) column[row] = clip.values[row * clip.fields.length + field];
  return column;
}

export function meanOf(values: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at];
  return sum / values.length;
}

/** For each of some equal parts of a clip, each field's RMS about its mean if it is a waveform, and else its mean. */
export function levelsOfClip(clip: Clip, parts: number): number[][] {
  const { values, fields: { length: dimension } } = clip;
  const length = Math.floor(samplesIn(clip) / parts);
  return Array.from({ length: parts }, (_, part) =>
    clip.fields.map((_, field) => {
      const start = part * length * dimension + field;
      const end = start + length * dimension;
      let sum = 0;
      for (let at = start; at < end; at += dimension) sum += values[at];
      const mean = sum / length;
      if (clip.signal === "readings") return mean;
      let squares = 0;
      for (let at = start; at < end; at += dimension) squares += (values[at] - mean) ** 2;
      return Math.sqrt(squares / length);
    }));
}

/** Some samples of a clip, centred as nearly as can be on the one that is farthest from its field's mean. */
export function aroundPeak(clip: Clip, samples: number): Clip {
  const [dimension, length] = [clip.fields.length, samplesIn(clip)];
  if (length <= samples) return clip;
  const means = clip.fields.map((_, field) => meanOf(columnOf(clip, field)));
  const distances = clip.values.map((value, at) => Math.abs(value - means[at % dimension]));
  const peak = Math.floor(distances.indexOf(distances.reduce((most, next) => Math.max(most, next))) / dimension);
  const start = Math.max(0, Math.min(peak - samples / 2, length - samples));
  const endedAt = clip.endedAt - (clip.rateHz ? 1000 * (length - start - samples) / clip.rateHz : 0);
  return { ...clip, endedAt, values: clip.values.slice(start * dimension, (start + samples) * dimension) };
}
