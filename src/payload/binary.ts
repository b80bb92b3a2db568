import { Buffer } from "node:buffer";
import type { Batch } from "./batch.ts";
import type { Field } from "./fields.ts";
import { type BinaryLayout, Refusal } from "./types.ts";

type Read = (view: DataView, at: number, littleEndian: boolean) => number;

type Numbers = new (buffer: ArrayBuffer, offset: number, length: number) => ArrayLike<number>;

/** `Wholes` is the array of a type whose values are all finite. */
const TYPES: Record<BinaryLayout["type"], { size: number; read: Read; Wholes?: Numbers }> = {
  int8: { size: 1, read: (view, at) => view.getInt8(at), Wholes: Int8Array },
  uint8: { size: 1, read: (view, at) => view.getUint8(at), Wholes: Uint8Array },
  int16: { size: 2, read: (view, at, little) => view.getInt16(at, little), Wholes: Int16Array },
  uint16: { size: 2, read: (view, at, little) => view.getUint16(at, little), Wholes: Uint16Array },
  int32: { size: 4, read: (view, at, little) => view.getInt32(at, little), Wholes: Int32Array },
  uint32: { size: 4, read: (view, at, little) => view.getUint32(at, little), Wholes: Uint32Array },
  float32: { size: 4, read: (view, at, little) => view.getFloat32(at, little) },
  float64: { size: 8, read: (view, at, little) => view.getFloat64(at, little) },
};

/** A payload starts at any byte, and a typed array only at a multiple of its size. */
let aligned = new Uint8Array();

/** Reads records of packed numbers. */
export class RecordReader {
  /** Bytes from a record's first value to the end of its last. */
  readonly span: number;
  readonly #layout: BinaryLayout;
  readonly #places: number[];
  readonly #noReading: number;
  /** Set if the records are nothing but whole numbers, in order, which one native call converts. */
  readonly #Wholes: Numbers | undefined;

  /** A field lies at its position in the list, or at the index that its path gives. */
  constructor(layout: BinaryLayout, fields: Field[]) {
    const { size, Wholes } = TYPES[layout.type];
    this.#layout = layout;
    this.#places = fields.map((field, position) => size * (field.path.index ?? position));
    this.span = Math.max(...this.#places) + size;
    this.#noReading = asStored(layout.noReading ?? NaN, layout.type);
    const { byteOrder, stride = this.span, scale = 1, noReading } = layout;
    const isDense = stride === this.span && this.#places.every((place, at) => place === size * at);
    const isAlwaysReading = noReading === undefined && Number.isFinite(scale * 2 ** 32);
    if (isDense && isAlwaysReading && byteOrder !== "big") this.#Wholes = Wholes;
  }

  /** Adds each whole record to the batch. */
  read(bytes: Uint8Array, batch: Batch): void {
    const { offset = 0, stride = this.span } = this.#layout;
    const records = Math.max(0, Math.floor((bytes.length - offset - this.span) / stride) + 1);
    const dimension = this.#places.length;
    const start = batch.nextRow(dimension, records);
    const end = start + records * dimension;
    const { values } = batch;
    let isWhole = true;
    if (this.#Wholes) this.#convert(bytes, values, start, end);
    else isWhole = this.#unpack(bytes, values, start, end);
    if (isWhole) batch.count += records;
    for (let row = start; !isWhole && row < end; row += dimension) {
      const record = values.subarray(row, row + dimension);
      if (record.every(Number.isFinite)) values.set(record, dimension * batch.count++);
      else batch.note("missing_value", () => "a record holds no reading");
    }
    if (records === 0 || bytes.length > offset + records * stride) {
      batch.note(
        "wrong_length",
        () => `its ${bytes.length} bytes end inside a record of ${stride}, from offset ${offset}`,
      );
    }
  }

  #convert(bytes: Uint8Array, values: Float64Array, start: number, end: number): void {
    const { offset = 0, scale = 1 } = this.#layout;
    if (aligned.length < bytes.length) aligned = new Uint8Array(bytes.length);
    aligned.set(offset > 0 ? bytes.subarray(offset) : bytes);
    values.set(new this.#Wholes!(aligned.buffer, 0, end - start), start);
    for (let at = start; scale !== 1 && at < end; at++) values[at] *= scale;
  }

  /** Says whether every value is a reading. */
  #unpack(bytes: Uint8Array, values: Float64Array, start: number, end: number): boolean {
    const { type, byteOrder, offset = 0, stride = this.span, scale = 1 } = this.#layout;
    const { read } = TYPES[type];
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const littleEndian = byteOrder !== "big";
    const noReading = this.#noReading;
    const places = this.#places;
    const dimension = places.length;
    let isWhole = true;
    for (let field = 0; field < dimension; field++) {
      for (let at = start + field, byte = offset + places[field]; at < end; at += dimension, byte += stride) {
        const stored = read(view, byte, littleEndian);
        const value = values[at] = stored === noReading ? NaN : stored * scale;
        if (!Number.isFinite(value)) isWhole = false;
      }
    }
    return isWhole;
  }
}

/** Data sheets give a marker's bits, such as 0x8000, whatever the type makes of them. */
function asStored(marker: number, type: BinaryLayout["type"]): number {
  const range = 2 ** (8 * TYPES[type].size);
  if (type === "float32") return Math.fround(marker);
  return type.startsWith("int") && marker >= range / 2 ? marker - range : marker;
}

/** The bytes that hex or base64 text spells. `Buffer` alone would skip what it cannot read, and shift every value. */
export function bytesOf(text: unknown, encoding: "hex" | "base64"): Uint8Array {
  const compact = typeof text === "string" ? text.replace(/\s/g, "") : "?";
  const digits = encoding === "hex" ? compact.replace(/^0x/i, "") : compact;
  const valid = encoding === "hex"
    ? /^[\da-f]*$/i.test(digits) && digits.length % 2 === 0
    : /^[\w+/-]*={0,2}$/.test(digits) && digits.length % 4 !== 1;
  if (!valid) throw new Refusal("malformed", `its data is not ${encoding}`);
  return Buffer.from(digits, encoding);
}
