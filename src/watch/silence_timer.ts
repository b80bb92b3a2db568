const SHORTEST_WAIT = 30;
/** The wait until the sensor's pace is known. It suits one reading in five minutes. */
const FIRST_WAIT = 20 * 60;
const GAPS_PER_WAIT = 4;
/** Seconds in which the longest gap is forgotten by one. */
const FORGETTING = 50;
const RATE_MEMORY = 0.8;

/** How often a sensor sends, and so how long it may stay quiet. All times are seconds of listening. */
export class SilenceTimer {
  /** Since the latest sample, or since listening began again. */
  quiet = 0;
  /** The longest recent gap between samples. */
  longestGap = 0;
  /** Ticks in which samples came. */
  bursts = 0;
  #recentSamples = 0;
  #recentSeconds = 0;

  /** Samples a second, or 0 until that is known. */
  get rate(): number {
    return this.#recentSamples / this.#recentSeconds || 0;
  }

  /** The wait before a sensor that has sent this many samples counts as silent. */
  wait(samples: number): number {
    // Two ticks with a few samples may be one reading and its repeat.
    const isKnown = this.bursts >= (samples >= 100 ? 2 : 3);
    return Math.max(isKnown ? SHORTEST_WAIT : FIRST_WAIT, GAPS_PER_WAIT * this.longestGap);
  }

  /** Takes the time since the last tick, and the samples that came in it, of `total` in all. */
  tick(seconds: number, samples: number, total: number): void {
    this.quiet += seconds;
    if (samples === 0) return;
    if (this.bursts > 0) {
      // A sensor that sends in bursts soon earns a longer wait, but a day's outage does not teach a day's patience.
      const gap = Math.min(this.quiet, 2 * this.wait(total - samples));
      this.longestGap = Math.max(gap, this.longestGap - gap / FORGETTING);
      this.#recentSamples = RATE_MEMORY * this.#recentSamples + samples;
      this.#recentSeconds = RATE_MEMORY * this.#recentSeconds + gap;
    }
    this.bursts++;
    this.quiet = 0;
  }
}
