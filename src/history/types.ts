import type { ClosingReason, Incident, Unit } from "../condition/types.ts";

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

/** The channel that something is of. Its history goes by its name, and follows its source when the name is edited. */
export interface Subject {
  name: string;
  source: string;
  fields: readonly string[];
}

/** A channel over some time. */
export interface Bucket {
  /** In milliseconds since 1970, by the gateway's clock. */
  start: number;
  end: number;
  samples: number;
  /** How long its mode was known, and how long that was not idle. */
  seconds: number;
  runningSeconds: number;
  /** The mode in which it ran longest, or else its idle one. */
  mode: string | null;
  /** Each field's mean, RMS about that, lowest and highest. NaN for a field that had no sample. */
  levels: Float32Array;
}

/** Some raw samples. */
export interface Clip {
  fields: readonly string[];
  signal: "waveform" | "readings";
  rateHz: number | null;
  unit: Unit | null;
  mode: string | null;
  /** The time of the last sample, and for readings that of each. */
  endedAt: number;
  times?: number[];
  /** Row after row. */
  values: Float32Array;
}

/** An incident as it stands now, or as it closed. */
export interface PastIncident extends Incident {
  reason?: ClosingReason;
  /** ISO times by the gateway's clock, whatever the sensor's says. */
  raisedAt: string;
  closedAt: string | null;
}

/** One line of a channel's or an incident's story. */
export interface Entry {
  at: number;
  /** An alarm's or an incident's `event`, or a command's `action`. */
  what: string;
  text: string;
}

export interface IncidentFilter {
  channel?: string;
  status?: Incident["status"] | "unclosed";
  /** Only those that were open at some time between these. */
  from?: number;
  to?: number;
  limit: number;
  offset?: number;
}
