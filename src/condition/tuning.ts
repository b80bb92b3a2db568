/**
 * The constants that decide what is an incident. `deno task score DIR --margins` moves each by a third, which is why
 * they can be written; docs/method.md has the result.
 */
export const TUNING = {
  /** Samples in a waveform's fingerprint, from about 100 Hz up. */
  fingerprintSamples: 2048,
  /** Fingerprints this close, in dB, are learnt as one prototype. */
  joinDb: 2,
  /** Deviations of a prototype's own that cost nothing. */
  spreads: 1,
  /** Beyond those, a fingerprint is unfamiliar at this mean difference over the bands… */
  patternDb: 1,
  /** …or this difference in a field's RMS… */
  levelDb: 4,
  /** …or this rise in its kurtosis… */
  impactsDb: 5,
  /** …or this tilt. A lesser tilt adds to the others. */
  tiltDegrees: 3,
  /** A reading is unfamiliar at this share of its field's learnt top, or less of it in a quieter mode… */
  readingShare: 0.4,
  /** …or, in a field that scatters, at this many times the usual difference between two readings. */
  readingScatter: 4,
  /** Unfamiliar fingerprints or readings in a row that open an incident. */
  inARow: 3,
  /** How long that must also last. Twice this for readings, and twice again if it is no louder than the machine's runs. */
  settleSeconds: 10,
  /** After a short learning time, the wait is at most this share of it. */
  settleShare: 1 / 8,
  /** It has settled while its level stays within this. */
  settledDb: 2.5,
  /** Levels of a waveform that differ by this are different modes. */
  modeDb: 4,
  /** A shock is this many times the largest peak learnt. For readings it is twice as many. */
  shockTimes: 5,
};
