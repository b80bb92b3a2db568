import type { SampleClock } from "./sample_clock.ts";
import type { ConditionState, ModeSettings } from "./types.ts";
import { isoTime } from "./wording.ts";

const DEFAULT_HOURS = 24;

/** How long a channel learns. */
export class LearningTime {
  /** Samples since it began, and the channel's clock then. */
  stored: { samples: number; from: number };
  readonly #clock: SampleClock;
  readonly #samples: number | undefined;
  readonly #seconds: number;

  constructor({ learnHours = DEFAULT_HOURS, learnSamples }: ModeSettings, clock: SampleClock) {
    this.#clock = clock;
    this.#samples = learnSamples;
    this.#seconds = 3600 * learnHours;
    this.stored = { samples: 0, from: clock.stored.seconds };
  }

  get progress(): number {
    const { samples, from } = this.stored;
    return this.#samples ? samples / this.#samples : (this.#clock.stored.seconds - from) / this.#seconds;
  }

  /** How many samples, with no pause among them, surely leave it unfinished. */
  get samplesToSpare(): number {
    const left = this.#samples
      ? this.#samples - this.stored.samples
      : this.#seconds * (1 - this.progress) / this.#clock.longestStep;
    return Math.max(0, Math.floor(left) - 1);
  }

  /** The end is as seen from `time`, if the sensor goes on sending as it has. */
  report(time: number | null): ConditionState["learning"] {
    const progress = Math.min(this.progress, 1);
    const elapsed = this.#clock.stored.seconds - this.stored.from;
    const whole = !this.#samples ? this.#seconds : elapsed > 0 ? elapsed / progress : NaN;
    const until = time === null ? null : isoTime(time + 1000 * whole * (1 - progress));
    return { progress: Math.floor(1000 * progress) / 1000, until };
  }
}
