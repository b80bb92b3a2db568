import type { Moment } from "./types.ts";

/** From this rate up, samples are a waveform. */
export const WAVEFORM_HZ = 5;
/** Seconds between two messages that always count, and that count before the sensor's habit is known. */
const LEAST_ALLOWANCE = 60;
const FIRST_ALLOWANCE = 5400;
/** Seconds by which batches may run ahead of the time. */
const MOST_LEAD = 60;
/** A larger step back is a new clock, not samples out of order. */
const STEP_BACK_MS = 60_000;
const SHORTEST_PAUSE = 2;
/** Many samples that come together this seldom are a burst, which does not tell its own rate. */
const [BURST_SAMPLES, BURST_SECONDS] = [16, 30];
const RATE_MEMORY_SECONDS = 60;

export function later({ sample, time, seconds }: Moment, by: number): Moment {
  return { sample, time: time === null ? null : time + 1000 * by, seconds: seconds + by };
}

/**
 * A channel's own time, and its rate. It runs while the sensor sends, however seldom, and stands through an outage or a
 * step of the wall clock. With a given rate, it runs no slower than the samples say.
 */
export class SampleClock {
  stored = { seconds: 0, allowance: FIRST_ALLOWANCE, rateSamples: 0, rateSeconds: 0 };
  samples = 0;
  /** The rate to go by for samples that have no times and no given rate. */
  assumedHz = 1;
  /** Whether the latest samples came together, seconds after those before. They may be a burst, or a stream in parcels. */
  comesInBatches = false;
  readonly #givenHz: number | undefined;
  readonly #step: number;
  #time = NaN;
  /** Samples that have had that time. */
  #together = 0;
  #lead = 0;

  constructor(givenHz: number | undefined) {
    this.#givenHz = givenHz;
    this.#step = givenHz ? 1 / givenHz : 0;
  }

  get now(): Moment {
    return { sample: this.samples, time: Number.isNaN(this.#time) ? null : this.#time, seconds: this.stored.seconds };
  }

  /** Undefined until enough has been seen to measure it roughly. */
  get rateHz(): number | undefined {
    return this.rateAfter(0.2);
  }

  /** The given rate, or the one measured if that has taken some seconds. */
  rateAfter(seconds: number): number | undefined {
    const { rateSamples, rateSeconds } = this.stored;
    return this.#givenHz ?? (rateSeconds >= seconds ? rateSamples / rateSeconds : undefined);
  }

  /** Takes a sample's time, or NaN. Says whether a waveform broke off before it. */
  advance(time: number): boolean {
    this.samples++;
    this.stored.seconds += this.#step || (Number.isNaN(time) ? 1 / this.assumedHz : 0);
    const isNew = time > this.#time || time < this.#time - STEP_BACK_MS || Number.isNaN(this.#time);
    const brokeOff = isNew && this.#moveTo(time);
    this.#together++;
    return brokeOff;
  }

  /** The same as `advance` for each of some rows, and quicker where they share a time. */
  advanceOver(times: Float64Array, from: number, to: number): void {
    const step = this.#step;
    while (from < to) {
      const time = times[from];
      this.advance(time);
      const first = ++from;
      let { seconds } = this.stored;
      for (; from < to && times[from] === time; from++) seconds += step;
      this.stored.seconds = seconds;
      this.samples += from - first;
      this.#together += from - first;
    }
  }

  /** The most that a sample adds to its seconds, if no pause precedes it. */
  get longestStep(): number {
    return SHORTEST_PAUSE + (this.#step || 1 / this.assumedHz);
  }

  /** The first of some rows that may follow a pause, or else the end. */
  unbrokenUntil(times: Float64Array, from: number, to: number): number {
    for (let latest = this.#time; from < to && !(times[from] - latest > 1000 * SHORTEST_PAUSE); from++) {
      if (!Number.isNaN(times[from])) latest = times[from];
    }
    return from;
  }

  #moveTo(time: number): boolean {
    const { stored } = this;
    const interval = (time - this.#time) / 1000;
    const samples = this.#together;
    this.#time = time;
    this.#together = 0;
    if (!(interval > 0)) return false;

    this.#lead = Math.min(this.#lead + samples * this.#step - interval, MOST_LEAD);
    if (this.#lead < 0) stored.seconds += Math.min(-this.#lead, stored.allowance);
    this.#lead = Math.max(this.#lead, 0);
    const counted = Math.min(interval, stored.allowance);
    const earned = 1.5 * Math.min(interval, 2 * stored.allowance);
    stored.allowance = Math.max(LEAST_ALLOWANCE, earned, stored.allowance - 10 * counted);

    if (interval > SHORTEST_PAUSE && this.#isPause(interval, samples)) return true;
    this.comesInBatches = interval > SHORTEST_PAUSE && samples >= BURST_SAMPLES;
    stored.rateSamples += samples;
    stored.rateSeconds += counted;
    if (stored.rateSeconds > RATE_MEMORY_SECONDS && stored.rateSamples > 32) {
      stored.rateSamples /= 2;
      stored.rateSeconds /= 2;
    }
    return false;
  }

  #isPause(interval: number, samples: number): boolean {
    const { rateSamples, rateSeconds } = this.stored;
    if (!this.#givenHz && samples >= BURST_SAMPLES && interval > BURST_SECONDS) return true;
    const rateHz = this.#givenHz ?? (rateSamples >= 64 ? rateSamples / rateSeconds : 0);
    return rateHz >= WAVEFORM_HZ && interval > SHORTEST_PAUSE + 3 * samples / rateHz;
  }
}
