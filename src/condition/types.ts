/** How a channel learns its modes. These are the config's `modes` keys, and each has a default. */
export interface ModeSettings {
  /** For this many hours in which the sensor sends, all that it does is taken as normal. Default 24. */
  learnHours?: number;
  /** The same as a number of samples, in place of hours. */
  learnSamples?: number;
  /** A new mode must last this long to be reported. Default 0. */
  holdSeconds?: number;
  /** Whether the samples trace a vibration, or are each a reading of their own. The default, `auto`, finds out. */
  signal?: "auto" | "waveform" | "readings";
}

/** The unit of an acceleration, or the number of counts in one g. */
export type Unit = "g" | "mg" | "m/s2" | number;

/** A limit on a measure, or on how long a mode lasts or stays away. */
export interface Bound {
  /** The field to measure. Without it, any field counts. */
  field?: string;
  /** `value` is the default. `rms` and `peak` are about the mean, and `velocity` is in mm/s RMS. */
  measure?: "value" | "rms" | "peak" | "velocity";
  /** The measure must not be above this. */
  above?: number;
  /** The measure must not be below this. */
  below?: number;
  /** How long the measure may be out of bounds. Default 0. */
  forSeconds?: number;
  /** In place of a measure: the mode's name. `running` stands for `running 2` and so on as well. */
  mode?: string;
  /** The mode must not last longer than this. */
  longerThanSeconds?: number;
  /** The mode must not stay away for longer than this. */
  absentForSeconds?: number;
}

/** What a `ConditionMonitor` is made from. */
export interface ConditionOptions {
  /** The channel's name, which its incidents carry. */
  name: string;
  /** A name for each value of a sample. */
  fields: readonly string[];
  /** `false` turns modes off, and leaves bounds and silence. */
  modes?: ModeSettings | false;
  /** The sample rate. Without it, it is measured from the samples' times. */
  rateHz?: number;
  /** Whether the samples' times are their own, and not those of their arrival. Default false. */
  ownTimes?: boolean;
  /** Of an acceleration. A velocity bound needs it. */
  unit?: Unit;
  /** Limits that hold from the first sample. */
  bounds?: readonly Bound[];
  /** Makes the ids of incidents and their messages. Default: random UUIDs. */
  newId?: () => string;
}

/** Why a person should look. */
export type IncidentKind = "unfamiliar" | "bound" | "shock" | "silent";

/** What was found, for a technician and for a program. A number that does not apply is left out. */
export interface Finding {
  /** In one line. */
  summary: string;
  /** The field that is most out of the ordinary. */
  field?: string;
  /** The mode that it was compared with, or that a bound is on. */
  mode?: string;
  /** What `value`, `usual` and `limit` are of. `seconds` is for silence, and for bounds on a mode. */
  measure?: "value" | "rms" | "peak" | "velocity" | "kurtosis" | "seconds";
  /** What was measured. */
  value?: number;
  /** What was learnt. */
  usual?: number;
  /** `value` over `usual`. */
  ratio?: number;
  /** The bound that was passed. */
  limit?: number;
  /** The lower edge of the frequencies that changed most. */
  fromHz?: number;
  /** Their upper edge. */
  toHz?: number;
  /** How far the sensor has turned against gravity. */
  tiltDegrees?: number;
}

/** Something that a person should look at. */
export interface Incident extends Finding {
  /** Its id, which all messages about it carry. */
  incident: string;
  /** Why a person should look. */
  kind: IncidentKind;
  /** The channel's name. */
  channel: string;
  /** One that worsens after it was acknowledged is `open` again. */
  status: "open" | "acknowledged" | "closed";
  /** ISO time at which it opened, or null if samples have no times. */
  openedAt: string | null;
  /** ISO time at which its cause is estimated to have begun, or null. */
  changedAt: string | null;
}

/** Why an incident closed: its cause ended, a command, or the config no longer has its channel or bound. */
export type ClosingReason = "ended" | "accepted" | "repaired" | "relearn" | "removed";

/** A message on `judder/incidents/<channel>`. */
export interface IncidentEvent extends Incident {
  /** Of this message, and the same when it is sent again. */
  id: string;
  /** What has happened to the incident. */
  event: "opened" | "worsened" | "acknowledged" | "closed";
  /** Only when it closes. */
  reason?: ClosingReason;
  /** ISO time of this event, or null. */
  detectedAt: string | null;
  /** How many samples the channel had accepted by then. */
  sample: number;
}

/** One field lately. */
export interface FieldReading {
  /** The mean. */
  mean: number;
  /** The root mean square about the mean. */
  rms: number;
  /** The farthest from the mean. */
  peak: number;
}

/** One way in which a machine ordinarily behaves. */
export interface ModeReport {
  /** It stays the same when the name changes. */
  id: number;
  /** `idle`, `running`, `running 2` and so on, or the name that it was given. */
  name: string;
  /** Each field's usual RMS in a waveform, or its usual reading. */
  usual: Record<string, number>;
}

/** Where a channel stands. The agent publishes this as part of the channel's state. */
export interface ConditionState {
  /** `incident` while any is not closed, and else `learning` until the modes are learnt. */
  condition: "learning" | "normal" | "incident";
  /** The mode that it is in, or is nearest to. Null until that is known, and while the sensor is silent. */
  mode: string | null;
  /** ISO time at which that mode began, or null. */
  modeSince: string | null;
  /** The modes that it knows. */
  modes: ModeReport[];
  /** While it learns: how far it is, from 0 to 1, and the ISO time at which it should be done if that can be told. */
  learning: { progress: number; until: string | null } | null;
  /** Those that are not closed, oldest first. */
  incidents: Incident[];
  /** Each field lately. */
  readings: Record<string, FieldReading>;
  /** What it takes its samples for. */
  signal: "waveform" | "readings";
  /** The rate, given or measured, or null while that is not known. */
  rateHz: number | null;
  /** ISO time until which it is muted, or null. */
  mutedUntil: string | null;
  /** A sentence for each bound that cannot work as things are. */
  warnings: string[];
}

/** Something that a person asks of a channel. */
export interface Command {
  /** What to do. docs/incidents.md describes each. */
  action: "acknowledge" | "accept" | "close" | "mute" | "rename" | "relearn" | "forget";
  /** The channel's name. */
  channel: string;
  /** For `acknowledge`, `accept` and `close`: the incident's id. Without it, all of the channel's. */
  incident?: string;
  /** For `rename`: the mode's present name. */
  mode?: string;
  /** For `rename` and `accept`: the name to give. */
  name?: string;
  /** For `mute`: for how long. 0 ends it. */
  hours?: number;
}

/** A place in a channel's stream. */
export interface Moment {
  /** Samples accepted by then. */
  sample: number;
  /** In milliseconds since 1970, or null. */
  time: number | null;
  /** On the channel's own clock. */
  seconds: number;
}
