import { MAX_FIELDS } from "../channel/settings.ts";
import { formatCount } from "../common/format.ts";
import { InputError } from "../common/input_error.ts";
import type { LineSource } from "./line_source.ts";
import type { RowVisitor, Sheet } from "./sheet.ts";
import { CONVERT_TO_WAV } from "./signatures.ts";

const [PCM, FLOAT, EXTENSIBLE] = [1, 3, 0xfffe];
const CODECS: Record<number, string> = {
  0x02: "Microsoft ADPCM",
  0x06: "A-law",
  0x07: "µ-law",
  0x11: "IMA ADPCM",
  0x31: "GSM",
  0x50: "MPEG",
  0x55: "MP3",
  0xff: "AAC",
  0x161: "WMA",
  0x2000: "AC-3",
  0xf1ac: "FLAC",
};
/** A recorder that cannot go back to its header writes 0 as the length, or a number about as large as this or larger. */
const OPEN_LENGTH = 0x7ff00000;
const BLOCK_BYTES = 65_536;

/** Reads a sample, as a share of full scale. */
type SampleReader = (view: DataView, at: number, isLittle: boolean) => number;

/** By the format's code and the bytes in a sample. Fewer bits than those bytes hold are the upper ones. */
const SAMPLE_READERS: Record<string, SampleReader> = {
  [`${PCM}/1`]: (view, at) => (view.getUint8(at) - 128) / 2 ** 7,
  [`${PCM}/2`]: (view, at, isLittle) => view.getInt16(at, isLittle) / 2 ** 15,
  [`${PCM}/3`]: (view, at, isLittle) =>
    (view.getInt16(at + (isLittle ? 1 : 0), isLittle) * 256 + view.getUint8(at + (isLittle ? 0 : 2))) / 2 ** 23,
  [`${PCM}/4`]: (view, at, isLittle) => view.getInt32(at, isLittle) / 2 ** 31,
  [`${FLOAT}/4`]: (view, at, isLittle) => view.getFloat32(at, isLittle),
  [`${FLOAT}/8`]: (view, at, isLittle) => view.getFloat64(at, isLittle),
};

interface Format {
  channels: number;
  rateHz: number;
  sampleBytes: number;
  readSample: SampleReader;
}

/** A WAV file, with a column for each of its channels. */
export class WavSheet implements Sheet {
  readonly header: string[];
  readonly width: number;
  readonly rows = [];
  readonly rowNoun = "sample";
  readonly isSound = true;
  readonly rateHz: number;
  readonly notes: string[] = [];
  readonly #source: LineSource;
  readonly #isLittle: boolean;
  readonly #format: Format;
  #position = 12;
  #dataBytes = Infinity;

  constructor(source: LineSource) {
    this.#source = source;
    this.#isLittle = source.bytes.slice(3, 1)[0] !== "X".charCodeAt(0);
    source.bytes.readOnce();
    this.#format = this.#readUpToData();
    ({ channels: this.width, rateHz: this.rateHz } = this.#format);
    this.header = Array.from({ length: this.width }, (_, at) => `channel ${at + 1}`);
  }

  forEach(visit: RowVisitor): void {
    const { channels, sampleBytes, readSample } = this.#format;
    const frameBytes = channels * sampleBytes;
    const blockBytes = Math.floor(BLOCK_BYTES / frameBytes) * frameBytes;
    const cells = new Array<number>(channels).fill(0);
    let frames = 0;
    for (let left = this.#dataBytes; left > 0; left -= blockBytes) {
      const block = this.#take(Math.min(left, blockBytes));
      for (let at = 0; at + frameBytes <= block.byteLength;) {
        for (let channel = 0; channel < channels; channel++, at += sampleBytes) {
          cells[channel] = readSample(block, at, this.#isLittle);
        }
        if (visit(cells, ++frames) === false) return;
      }
      this.#source.showProgress(this.#position);
      if (block.byteLength < blockBytes) break;
    }
    const promised = Math.floor(this.#dataBytes / frameBytes);
    if (frames < promised && promised < Infinity) {
      this.notes.push(`${this.#source.name} is cut short: its header promises ${formatCount(promised)} samples.`);
    }
  }

  #readUpToData(): Format {
    let format: Format | undefined;
    let longDataBytes = 0;
    for (let wasOdd = false;;) {
      // A chunk of odd length should be padded with a zero, but some writers leave that out.
      let header = [...bytesOf(this.#take(8))];
      if (wasOdd && header[0] <= 0x20) header = [...header.slice(1), ...bytesOf(this.#take(1))];
      if (header.length < 8) throw this.#refusal("ends before its samples begin");
      const id = String.fromCharCode(...header.slice(0, 4));
      const length = new DataView(Uint8Array.from(header).buffer).getUint32(4, this.#isLittle);
      if (id === "data") {
        if (!format) throw this.#refusal("has samples before it says what their format is");
        const isOpen = length === 0 || length >= OPEN_LENGTH && !this.#ends(length);
        this.#dataBytes = longDataBytes || (isOpen ? Infinity : length);
        return format;
      }
      if (!/^[ -~]{4}$/.test(id) && id !== "\0\0\0\0") throw this.#refusal("has a damaged header");
      const body = this.#take(Math.min(length, BLOCK_BYTES));
      if (id === "fmt ") format = this.#formatIn(body);
      if (id === "ds64" && body.byteLength >= 16) longDataBytes = Number(body.getBigUint64(8, true));
      for (let left = length - BLOCK_BYTES; left > 0; left -= BLOCK_BYTES) {
        if (this.#take(Math.min(left, BLOCK_BYTES)).byteLength === 0) break;
      }
      wasOdd = length % 2 === 1;
    }
  }

  /** Whether data of this length would end near the end of the file. */
  #ends(length: number): boolean {
    const after = this.#source.bytes.size - this.#position - length;
    return after >= 0 && after < 2 ** 20;
  }

  #formatIn(body: DataView): Format {
    if (body.byteLength < 16) throw this.#refusal("has a damaged header");
    const short = (at: number): number => body.getUint16(at, this.#isLittle);
    const code = short(0) === EXTENSIBLE && body.byteLength >= 28 ? short(24) || short(26) : short(0);
    if (code !== PCM && code !== FLOAT) {
      throw this.#refusal(`is compressed with ${CODECS[code] ?? `codec 0x${code.toString(16)}`}. ${CONVERT_TO_WAV}`);
    }
    const [channels, rateHz, frameBytes, bits] = [short(2), body.getUint32(4, this.#isLittle), short(12), short(14)];
    if (channels === 0 || channels > MAX_FIELDS) {
      throw this.#refusal(`has ${channels} channels, and 1 to ${MAX_FIELDS} can be read`);
    }
    if (rateHz === 0) throw this.#refusal("has a sample rate of 0");
    const leastBytes = Math.ceil(bits / 8);
    const sampleBytes = frameBytes % channels === 0 ? Math.max(frameBytes / channels, leastBytes) : leastBytes;
    const readSample = SAMPLE_READERS[`${code}/${sampleBytes}`];
    if (!readSample) throw this.#refusal(`has samples of ${8 * sampleBytes} bits. ${CONVERT_TO_WAV}`);
    return { channels, rateHz, sampleBytes, readSample };
  }

  #take(length: number): DataView {
    const bytes = this.#source.bytes.slice(this.#position, length);
    this.#position += bytes.length;
    return new DataView(bytes.buffer, 0, bytes.length);
  }

  #refusal(problem: string): InputError {
    return new InputError(`${this.#source.name} is a WAV file that ${problem}`);
  }
}

function bytesOf(view: DataView): Uint8Array {
  return new Uint8Array(view.buffer, 0, view.byteLength);
}
