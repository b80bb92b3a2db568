import { meansNoReading, toNumber } from "../../common/numbers.ts";
import { Refusal } from "../types.ts";
import type { DataSet, Long, Metric, Scalar } from "./message.ts";

/** A reading, a batch of them with NaN for a missing one, or why there is none, in words that follow a name. */
export type Value = number | Float64Array | Refusal;

/** The specification's codes for the types that need a name here. */
export const TYPE = { int8: 1, int16: 2, int32: 3, int64: 4, dataSet: 16, template: 19, booleans: 32, dates: 34 };
const [FIRST_ARRAY, LAST_NUMBER] = [22, 10];
/** 192 is the specification's GOOD. Gateways to OPC pass on its shades of good, which lie just above. */
const [GOOD, LAST_GOOD] = [192, 255];

const NULL = new Refusal("missing_value", "is null");
const NO_READING = new Refusal("missing_value", "holds no reading");
const TEXT = new Refusal("not_a_number", "is text");
const BYTES = new Refusal("not_a_number", "is bytes, a file or a list of texts");
const CUT = new Refusal("wrong_length", "is an array that ends within a value");
const UNTYPED = new Refusal("awaiting_birth", "comes without its datatype");

type Element = [bytes: number, read: (view: DataView, at: number) => number];

const ELEMENTS: Record<number, Element> = {
  22: [1, (view, at) => view.getInt8(at)],
  23: [2, (view, at) => view.getInt16(at, true)],
  24: [4, (view, at) => view.getInt32(at, true)],
  25: [8, (view, at) => Number(view.getBigInt64(at, true))],
  26: [1, (view, at) => view.getUint8(at)],
  27: [2, (view, at) => view.getUint16(at, true)],
  28: [4, (view, at) => view.getUint32(at, true)],
  29: [8, (view, at) => Number(view.getBigUint64(at, true))],
  30: [4, (view, at) => view.getFloat32(at, true)],
  31: [8, (view, at) => view.getFloat64(at, true)],
  [TYPE.dates]: [8, (view, at) => Number(view.getBigUint64(at, true))],
};

/** Stands in for the type of a DataSet's column. */
export const COLUMN = -1;

/** Whether a metric of this type gives batches. */
export function isSeries(type: number): boolean {
  return type >= FIRST_ARRAY && type <= TYPE.dates || type === COLUMN;
}

/** Whether its values are those of its members or columns. */
export function isContainer(type: number): boolean {
  return type === TYPE.template || type === TYPE.dataSet;
}

/** Whether it is an integer or a float, an array of them, or a column. */
export function isNumeric(type: number): boolean {
  return type >= TYPE.int8 && type <= LAST_NUMBER || type >= FIRST_ARRAY && type < TYPE.booleans || type === COLUMN;
}

export function unsigned({ low, high }: Long): number {
  return (high >>> 0) * 2 ** 32 + (low >>> 0);
}

export function propertyOf({ properties }: Metric, key: string): Scalar | undefined {
  return properties?.values[properties.keys.indexOf(key)];
}

/** Why the sender itself says that a metric has no reading, if it does. */
export function faultOf(metric: Metric): Refusal | undefined {
  if (metric.isNull) return NULL;
  const property = propertyOf(metric, "Quality");
  const quality = property && scalarOf(property, TYPE.int32);
  if (typeof quality !== "number" || quality >= GOOD && quality <= LAST_GOOD) return undefined;
  return new Refusal("missing_value", `has the Quality ${quality}, where ${GOOD} is good`);
}

/** Undefined if it has no value, as when only a property has changed. `type` is 0 if it is not known. */
export function valueOf(metric: Metric, type: number, mostSamples: number): Value | undefined {
  return metric.bytesValue ? arrayOf(metric.bytesValue, type, mostSamples) : scalarOf(metric, type);
}

export function columnOf({ rows, types }: DataSet, column: number): Value {
  const cells = rows.map(({ elements }) => scalarOf(elements[column], types[column] ?? 0));
  return cells.includes(TEXT) ? TEXT : Float64Array.from(cells, (cell) => typeof cell === "number" ? cell : NaN);
}

function scalarOf(scalar: Scalar, type: number): number | Refusal | undefined {
  const { intValue, longValue, booleanValue, stringValue } = scalar;
  const real = scalar.floatValue ?? scalar.doubleValue;
  if (real !== undefined) return Number.isFinite(real) ? real : NO_READING;
  if (intValue !== undefined) return integerOf({ low: intValue, high: type === TYPE.int64 ? intValue >> 31 : 0 }, type);
  if (longValue !== undefined) return integerOf(longValue, type);
  if (booleanValue !== undefined) return Number(booleanValue);
  if (stringValue === undefined) return undefined;
  const spelt = toNumber(stringValue);
  return !Number.isNaN(spelt) ? spelt : meansNoReading(stringValue) ? NO_READING : TEXT;
}

/** Signed integers travel in unsigned fields. Some encoders extend the sign, and some fill only the type's own bits. */
function integerOf(bits: Long, type: number): number | Refusal {
  const { low, high } = bits;
  if (type === TYPE.int8) return low << 24 >> 24;
  if (type === TYPE.int16) return low << 16 >> 16;
  if (type === TYPE.int32) return low | 0;
  if (type === TYPE.int64) return high * 2 ** 32 + (low >>> 0);
  const mayBeNegative = high === 0 ? low >>> 31 === 1 || low >>> 15 === 1 : high < 0;
  return type === 0 && mayBeNegative ? UNTYPED : unsigned(bits);
}

function arrayOf(bytes: Uint8Array, type: number, mostSamples: number): Value {
  if (type === 0) return UNTYPED;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const filled = (length: number, read: (at: number) => number): Value => {
    if (length > mostSamples) {
      return new Refusal("too_many_samples", `holds more than the ${mostSamples} samples of limits.batchSamples`);
    }
    const values = new Float64Array(length);
    for (let at = 0; at < length; at++) values[at] = read(at);
    return values;
  };
  if (type === TYPE.booleans) {
    // A count, and then the bits from the highest of each byte down.
    const length = bytes.length >= 4 ? view.getUint32(0, true) : Infinity;
    return length > 8 * (bytes.length - 4) ? CUT : filled(length, (at) => bytes[4 + (at >> 3)] >> 7 - at % 8 & 1);
  }
  if (!ELEMENTS[type]) return BYTES;
  const [size, read] = ELEMENTS[type];
  return bytes.length % size === 0 ? filled(bytes.length / size, (at) => read(view, at * size)) : CUT;
}
