import type { Distance, Prototype } from "./prototypes.ts";
import type { Finding } from "./types.ts";

/** How a fingerprint stands against what was learnt. */
export interface Deviation {
  /** From 1 up, it is unfamiliar. */
  score: number;
  /** How bad it is, on a scale of dB. */
  size: number;
  facet: Facet;
}

/** The way in which behaviour is unfamiliar. Sizes compare only within one. */
export type Facet = "rougher" | "quieter" | "askew";

/** Gathers one mode's glimpses into fingerprints, across the machine's stops and starts. */
export interface Gatherer<Glimpse> {
  /** Takes a glimpse and the time that it stands for. Gives a fingerprint once there is enough for one. */
  add(glimpse: Glimpse, seconds: number): number[] | undefined;
  /** Gives a fingerprint of whatever it holds. */
  flush(): number[] | undefined;
}

/** The mode that a fingerprint is described against. */
export interface Usual {
  name: string;
  point: readonly number[];
  /** The commonest of its prototypes, and those of all modes. */
  prototype: Prototype;
  prototypes: readonly Prototype[];
}

/**
 * All that differs between waveforms and readings. A glimpse is about a second of a waveform, or one reading. Its
 * point places it among the modes. A fingerprint sums up several glimpses, and tells whether they are familiar.
 */
export interface SignalKind<Glimpse> {
  /** What it has learnt of the fields' scales. */
  scales: unknown;
  /** Glimpses in a row that make a switch of mode. */
  readonly glimpsesToSwitch: number;
  /** Seconds that something loud and unfamiliar must last. */
  readonly settleSeconds: number;
  /** Whether a field is a power or a speed, and so may read a little at a standby. */
  readonly tellsEffort?: boolean;
  /** Samples in some seconds of waiting. */
  samplesIn(seconds: number): number;
  samplesOf(glimpse: Glimpse): number;
  pointOf(glimpse: Glimpse): number[];
  /** Points under 1 apart are the same mode. */
  modeDistance: Distance;
  /** The same, for finding the mode that a faulty machine is in, however much louder it has become. */
  kinship: Distance;
  /** In dB. */
  loudnessOf(point: readonly number[]): number;
  /** Whether a point looks like a machine at rest, even with nothing to compare it to. */
  isAtRest(point: readonly number[], isAlone: boolean): boolean;
  /** How much quieter a point is than another, over what would make it idle for that alone. */
  hush(point: readonly number[], louder: readonly number[]): number;
  /** Whether a point is clearly a run, even with nothing to compare it to. */
  isAtWork(point: readonly number[]): boolean;
  /** Each field's usual RMS or reading. */
  levelsOf(point: readonly number[]): number[];
  gatherer(isLearning: boolean): Gatherer<Glimpse>;
  pointOfFingerprint(fingerprint: readonly number[]): number[];
  fingerprintDistance: Distance;
  /** Takes note of a fingerprint that is normal. */
  learn(fingerprint: readonly number[]): void;
  /** `faint` is for a stretch so much quieter than any run that only its mean matters. */
  judge(fingerprint: readonly number[], prototypes: readonly Prototype[], faint: boolean): Deviation;
  describe(fingerprint: readonly number[], usual: Usual): Finding;
  /** Each field's peak, and what a shock is measured against, given the peaks that were learnt. */
  peaksOf(glimpse: Glimpse): number[];
  shockLimits(learnt: readonly number[]): number[];
  describeShock(field: number, peak: number, learnt: readonly number[]): Finding;
}
