import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { LineSource } from "../../src/recording/line_source.ts";
import { Recording } from "../../src/recording/recording.ts";

/** Reads a file's content to its end. Gives the first track, with all of them as `tracks`, by label. */
export function read(content, options) {
  using folder = new TemporaryFolder();
  using source = new LineSource(folder.write("recording.csv", content));
  using recording = new Recording(source, options);
  const samples = new Map(recording.tracks.map((track) => [track, { ...track, rows: [], times: [] }]));
  recording.forEach((values, time, track) => {
    samples.get(track).rows.push([...values]);
    samples.get(track).times.push(time);
  });
  const all = [...samples.values()];
  return {
    ...all[0],
    tracks: Object.fromEntries(all.map((track) => [track.label, track])),
    rateHz: recording.rateHz,
    skipped: recording.tally.skipped,
    notes: [...recording.describe(), ...recording.describeRows()].join("\n"),
  };
}

export const linesOf = (...lines) => `${lines.flat(2).join("\n")}\n`;
