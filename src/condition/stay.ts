/** A passage gets this many dB louder or quieter, and a straight line explains this share of its variance. */
const [SWEEP_DB, STRAIGHT] = [2, 0.75];
const FEWEST_GLIMPSES = 4;

/** One visit to a mode, which shows whether the machine runs there or only passes through. */
export class Stay {
  glimpses = 0;
  samples = 0;
  #sum = 0;
  #squares = 0;
  #moment = 0;

  add(loudness: number, samples: number): void {
    this.#sum += loudness;
    this.#squares += loudness * loudness;
    this.#moment += loudness * this.glimpses++;
    this.samples += samples;
  }

  /** Whether its level rose or fell all the way. Undefined if it was too short to tell. */
  get sweeps(): boolean | undefined {
    const count = this.glimpses;
    if (count < FEWEST_GLIMPSES) return undefined;
    const covariance = this.#moment - this.#sum * (count - 1) / 2;
    const slope = covariance / (count * (count * count - 1) / 12);
    return Math.abs(slope) * count >= SWEEP_DB &&
      slope * covariance >= STRAIGHT * (this.#squares - this.#sum ** 2 / count);
  }
}
