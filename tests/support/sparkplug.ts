import { Buffer } from "node:buffer";
import library from "sparkplug-payload";
import generated from "sparkplug-payload/lib/sparkplugPayloadProto.js";

const eclipse = library.get("spBv1.0");
/** Eclipse's generated classes, for what its encoder lacks: arrays, and metrics with no datatype. */
export const { Payload } = generated.org.eclipse.tahu.protobuf;
export const NOW = 1_700_000_000_000;

/** By Eclipse's own encoder. A metric is a Double unless it says otherwise. */
export function encode(metrics, rest = {}) {
  const typed = metrics.map((metric) => ({ type: "Double", ...metric }));
  return Buffer.from(eclipse.encodePayload({ timestamp: NOW, seq: 0, metrics: typed, ...rest }));
}

/** Metrics in the words of the protobuf schema. */
export function encodeRaw(metrics, rest = {}) {
  return Buffer.from(Payload.encode({ timestamp: NOW, seq: 0, metrics, ...rest }).finish());
}

export function byName(values) {
  return encode(Object.entries(values).map(([name, value]) => ({ name, value })));
}

/** The aliases count up from 1. */
export function birthOf(values) {
  return encode(Object.entries(values).map(([name, value], at) => ({ name, value, alias: at + 1 })));
}

/** As version 3.0 has data: no names and no datatypes. */
export function byAlias(values) {
  return encodeRaw(Object.entries(values).map(([alias, doubleValue]) => ({ alias: Number(alias), doubleValue })));
}

/** Serves as a node's birth and as its death. */
export function session(number) {
  return encode([{ name: "bdSeq", type: "Int64", value: number }]);
}

export function floatArray(name, values) {
  const bytesValue = Buffer.alloc(4 * values.length);
  values.forEach((value, at) => bytesValue.writeFloatLE(value ?? NaN, 4 * at));
  return { name, datatype: 30, bytesValue };
}
