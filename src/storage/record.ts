import { Buffer } from "node:buffer";
import { digest } from "../common/digest.ts";

/** The version of every file in the state folder. docs/architecture.md describes the format. */
const FORMAT_VERSION = 1;

/** What one file holds: a JSON value, and any number of doubles. */
export interface StoredRecord<Facts = unknown> {
  facts: Facts;
  numbers?: Float64Array;
}

/** The result shares its memory with nothing. */
export function encodeRecord({ facts, numbers = new Float64Array() }: StoredRecord): Uint8Array {
  const doubles = new Uint8Array(numbers.buffer, numbers.byteOffset, numbers.byteLength);
  const text = `${JSON.stringify(facts)}\n`;
  const headerOf = (checksum: string): string => `judder ${FORMAT_VERSION} ${checksum}\n`;
  const start = headerOf(digest("")).length;
  const bytes = Buffer.from(new ArrayBuffer(start + Buffer.byteLength(text) + doubles.length));
  bytes.set(doubles, start + bytes.write(text, start));
  bytes.write(headerOf(digest(bytes.subarray(start))));
  return bytes;
}

/** Throws an error that says what is wrong with the bytes, if anything is. */
export function decodeRecord(bytes: Uint8Array): Required<StoredRecord> {
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const [header, version, checksum] = /^judder (\d+) ([\da-f]{64})\n/.exec(file.toString("latin1", 0, 100)) ?? [];
  if (!header) throw new Error("its header is damaged");
  if (version !== String(FORMAT_VERSION)) {
    throw new Error(`its format is version ${version}, and this judder reads ${FORMAT_VERSION}`);
  }
  const body = file.subarray(header.length);
  if (digest(body) !== checksum) throw new Error("its checksum does not match");
  const end = body.indexOf("\n");
  return {
    facts: JSON.parse(body.toString("utf8", 0, end)),
    numbers: new Float64Array(new Uint8Array(body.subarray(end + 1)).buffer),
  };
}
