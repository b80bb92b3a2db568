import { areAxes, FEATURE } from "./field_names.ts";
import { type SampleClock, WAVEFORM_HZ } from "./sample_clock.ts";
import type { ConditionOptions } from "./types.ts";

export type Signal = "waveform" | "readings";

/** This many samples in quick succession are a waveform, whether more follow at once or in an hour. */
const STRETCH = 64;
/** Later, such a rush is a backlog, unless the rate bears it out. */
const EARLY_SAMPLES = 8 * STRETCH;

/** What the options alone say that the samples are. */
export function signalOf({ modes, fields, rateHz }: ConditionOptions): Signal | undefined {
  const { signal = "auto" } = modes || {};
  if (signal !== "auto") return signal;
  if (fields.every((field) => FEATURE.test(field))) return "readings";
  return rateHz === undefined ? undefined : rateHz >= WAVEFORM_HZ ? "waveform" : "readings";
}

/** Looks for signs that what has been taken for readings is a waveform. */
export class WaveformSpotter {
  readonly #clock: SampleClock;
  #looksLikeOne: boolean;
  #samples = 0;
  #stretchStart = 0;

  constructor(fields: readonly string[], clock: SampleClock) {
    this.#clock = clock;
    this.#looksLikeOne = areAxes(fields);
  }

  /** Whether the samples have come slowly for long enough to be taken for readings. */
  get hasSeenReadings(): boolean {
    return this.#samples >= STRETCH || (this.#clock.rateHz ?? Infinity) < WAVEFORM_HZ;
  }

  spots(values: Float64Array, time: number): boolean {
    const { stored: { seconds }, rateHz = 0 } = this.#clock;
    if (this.#samples++ % STRETCH === 0) this.#stretchStart = seconds;
    // Without times there is only the look of the samples to go by.
    if (Number.isNaN(time)) this.#looksLikeOne ||= values.some((value) => value < 0);
    if (this.#samples % STRETCH !== 0) return false;
    const isEarly = this.#samples <= EARLY_SAMPLES;
    if (Number.isNaN(time)) return isEarly && this.#looksLikeOne;
    return seconds - this.#stretchStart < STRETCH / WAVEFORM_HZ && (isEarly || rateHz >= WAVEFORM_HZ);
  }
}
