// deno-lint-ignore-file no-control-regex
import { InputError } from "../common/input_error.ts";

export const CONVERT_TO_WAV = "Convert it to plain WAV, as with: ffmpeg -i FILE out.wav";

/** How the files start that people may take for a recording, and what to tell them. */
const OTHER_FORMATS: [start: RegExp, advice: string][] = [
  [/^(?:PK\x03\x04|\xd0\xcf\x11\xe0)/, "is a spreadsheet or a zip archive. Save it as CSV."],
  [/^\x1f/, "is compressed. Unpack it, or pipe it in with zcat."],
  [/^(?:BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf)/, "is compressed. Unpack it first."],
  [/^fLaC/, `is FLAC audio. ${CONVERT_TO_WAV}`],
  [/^OggS\0/, `is Ogg audio. ${CONVERT_TO_WAV}`],
  [/^(?:ID3[\x02-\x04]|\xff[\xfb\xfa\xf3\xf2\xe3])/, `is MP3 audio. ${CONVERT_TO_WAV}`],
  [/^\0...ftyp/s, `is MP4 audio or video. ${CONVERT_TO_WAV}`],
  [/^FORM....AIF/s, `is AIFF audio. ${CONVERT_TO_WAV}`],
  [/^riff\x2e\x91/, `is Wave64 audio. ${CONVERT_TO_WAV}`],
  [/^[\xa3\xbf](?:\x69protected|\x67payload)/, "is Edge Impulse's CBOR. Export it as JSON."],
  [/^SQLite format/, "is an SQLite database. Export its readings as CSV."],
  [/^PAR1\x15/, "is a Parquet file. Save it as CSV."],
  [
    /^(?:\x89HDF|MATLAB \d\.\d MAT-f|TDSm|\x93NUMPY)/,
    "is a binary file of HDF5, MATLAB, LabVIEW or NumPy. Save it as CSV.",
  ],
];

export function isWav(start: Uint8Array): boolean {
  return /^(?:RIFF|RIFX|RF64|BW64)....WAVE/s.test(String.fromCharCode(...start));
}

/** Throws for a file whose first bytes show a format that cannot be read. */
export function refuseOtherFormats(name: string, start: Uint8Array): void {
  const text = String.fromCharCode(...start);
  const advice = OTHER_FORMATS.find(([pattern]) => pattern.test(text))?.[1];
  if (advice) throw new InputError(`${name} ${advice}`);
}
