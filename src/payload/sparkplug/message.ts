import process from "node:process";
import type protobuf from "protobufjs/light.js";
import { messageOf } from "../../common/input_error.ts";
import { Refusal } from "../types.ts";
import { loadProtobuf } from "./protobuf.cjs";

const COMPRESSED = "SPBV1.0_COMPRESSED";
const BOOLEAN = 11;

/** 64 bits, as two signed halves. */
export interface Long {
  low: number;
  high: number;
}

/** At most one of these is set. */
export interface Scalar {
  intValue?: number;
  longValue?: Long;
  floatValue?: number;
  doubleValue?: number;
  booleanValue?: boolean;
  stringValue?: string;
}

export interface DataSet {
  columns: string[];
  types: number[];
  rows: { elements: Scalar[] }[];
}

export interface Metric extends Scalar {
  name?: string;
  alias?: Long;
  timestamp?: Long;
  datatype?: number;
  isHistorical?: boolean;
  isNull?: boolean;
  properties?: { keys: string[]; values: Scalar[] };
  bytesValue?: Uint8Array;
  datasetValue?: DataSet;
  templateValue?: { metrics: Metric[]; isDefinition?: boolean };
}

/** As much of a Sparkplug B payload as judder uses. */
export interface Message {
  timestamp?: Long;
  metrics: Metric[];
  uuid?: string;
  body?: Uint8Array;
}

type Fields = Record<string, [id: number, type: string, rule?: "repeated"]>;

function scalarFrom(first: number): Fields {
  return {
    intValue: [first, "uint32"],
    longValue: [first + 1, "uint64"],
    floatValue: [first + 2, "float"],
    doubleValue: [first + 3, "double"],
    booleanValue: [first + 4, "bool"],
    stringValue: [first + 5, "string"],
  };
}

/** The field numbers are those of the specification's chapter on payloads. Any other field is skipped. */
const SCHEMA: Record<string, Fields> = {
  Message: { timestamp: [1, "uint64"], metrics: [2, "Metric", "repeated"], uuid: [4, "string"], body: [5, "bytes"] },
  Metric: {
    name: [1, "string"],
    alias: [2, "uint64"],
    timestamp: [3, "uint64"],
    datatype: [4, "uint32"],
    isHistorical: [5, "bool"],
    isNull: [7, "bool"],
    properties: [9, "Properties"],
    ...scalarFrom(10),
    bytesValue: [16, "bytes"],
    datasetValue: [17, "DataSet"],
    templateValue: [18, "Template"],
  },
  Properties: { keys: [1, "string", "repeated"], values: [2, "Property", "repeated"] },
  Property: scalarFrom(3),
  DataSet: { columns: [2, "string", "repeated"], types: [3, "uint32", "repeated"], rows: [4, "Row", "repeated"] },
  Row: { elements: [1, "Cell", "repeated"] },
  Cell: scalarFrom(1),
  Template: { metrics: [2, "Metric", "repeated"], isDefinition: [5, "bool"] },
};

let loaded: protobuf.Type | undefined;

function messageType(): protobuf.Type {
  if (loaded) return loaded;
  const nested = Object.entries(SCHEMA).map(([name, fields]) => {
    const described = Object.entries(fields).map(([key, [id, type, rule]]) => [key, { id, type, rule }]);
    return [name, { edition: "proto2", fields: Object.fromEntries(described) }];
  });
  const root = (loadProtobuf() as typeof protobuf).Root.fromJSON({ nested: Object.fromEntries(nested) });
  // The library has a field that was not sent read as 0, which would pass for a reading or an alias.
  for (const [name, fields] of Object.entries(SCHEMA)) {
    const { prototype } = root.lookupType(name).setup().ctor;
    for (const [key, [, , rule]] of Object.entries(fields)) if (!rule) prototype[key] = undefined;
  }
  return loaded = root.lookupType("Message");
}

/** Throws `Refusal`. `mostBytes` holds for a compressed payload both before and after it is unpacked. */
export function decodeMessage(payload: Uint8Array, mostBytes: number): Message {
  if (payload.length > mostBytes) throw Refusal.tooLarge(payload.length, mostBytes);
  const message = parse(payload);
  if (message.uuid !== COMPRESSED) return message;
  const inner = parse(unpack(message.body ?? new Uint8Array(), mostBytes));
  if (inner.uuid === COMPRESSED) throw new Refusal("unsupported", "it is compressed twice");
  return inner;
}

/** The payload of an NCMD that asks an edge node to publish its births again. */
export function rebirthRequest(timestamp: number): Uint8Array {
  const metric = { name: "Node Control/Rebirth", timestamp, datatype: BOOLEAN, booleanValue: true };
  return messageType().encode({ timestamp, metrics: [metric] }).finish();
}

function parse(bytes: Uint8Array): Message {
  const type = messageType();
  try {
    return type.decode(bytes) as unknown as Message;
  } catch (error) {
    const hint = bytes[0] === "{".charCodeAt(0) ? "it looks like JSON" : messageOf(error);
    throw new Refusal("malformed", `it is not a Sparkplug B payload (${hint})`);
  }
}

function unpack(body: Uint8Array, maxOutputLength: number): Uint8Array {
  try {
    return process.getBuiltinModule("node:zlib").unzipSync(body, { maxOutputLength });
  } catch (error) {
    throw (error as { code?: string }).code === "ERR_BUFFER_TOO_LARGE"
      ? new Refusal("too_large", `unpacked, it is more than the ${maxOutputLength} bytes of limits.payloadBytes`)
      : new Refusal("malformed", `it is marked as compressed, but is not whole GZIP or DEFLATE (${messageOf(error)})`);
  }
}
