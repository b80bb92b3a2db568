import type { LineSource } from "../line_source.ts";

/** No config takes a larger one. */
export const LONGEST_PAYLOAD = 2 ** 26;

export interface CapturedMessage {
  topic: string;
  payload: Uint8Array;
  /** Of its arrival, in milliseconds since 1970, or NaN. */
  time: number;
  retained: boolean;
}

/** What `judder record` notes of its own listening. docs/captures.md says what each means. */
export type CaptureMark =
  | { mark: "start"; time: number; filters: string[] }
  | { mark: "up"; time: number }
  | { mark: "refused"; time: number; filters: string[] }
  | { mark: "alive" | "down" | "end"; time: number }
  | { mark: "jump"; time: number; from: number };

export type CaptureEntry = CapturedMessage | CaptureMark;

/** Returns false to have no more. */
export type CaptureVisitor<Entry = CaptureEntry> = (entry: Entry) => boolean | void;

export type Lines = Pick<LineSource, "name" | "head" | "forEach">;

/** What the config knows, and plain text cannot tell by itself. */
export interface CaptureHints {
  /** A topic may hold spaces, so these have to say where it ends. */
  filters: string[];
  /** Those whose payloads are hex digits as they are sent. */
  hexFilters?: string[];
}

/** Visits a capture's entries in order, whatever their topics. Gives sentences about how the file was read. */
export type CaptureReader = (lines: Lines, visit: CaptureVisitor) => string[];
