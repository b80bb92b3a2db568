import { Random } from "../detector/random.ts";

export const RATE_HZ = 1000;
/** How long a machine takes to start or to stop. */
const RAMP_SECONDS = 0.3;

/** A rotating machine with an accelerometer on it, in g. */
export class SimulatedMachine {
  readonly name: string;
  /** A worn bearing knocks along x. */
  isFaulty = false;
  readonly #turnsPerSecond: number;
  readonly #sway: number;
  readonly #cycleSeconds: number;
  readonly #random: Random;
  #samples = 0;
  #drive = 1;

  /** It runs for the first half of each cycle. */
  constructor(name: string, turnsPerSecond: number, sway: number, cycleSeconds = Infinity) {
    this.name = name;
    this.#turnsPerSecond = turnsPerSecond;
    this.#sway = sway;
    this.#cycleSeconds = cycleSeconds;
    this.#random = new Random(Math.round(turnsPerSecond));
  }

  /** The samples that have fallen due, this many seconds after the start. */
  samplesUntil(seconds: number): { x: number; y: number; z: number }[] {
    return Array.from({ length: Math.floor(seconds * RATE_HZ) - this.#samples }, () => {
      const time = this.#samples++ / RATE_HZ;
      const isOn = time % this.#cycleSeconds < this.#cycleSeconds / 2;
      this.#drive = Math.max(0, Math.min(this.#drive + (isOn ? 1 : -1) / RAMP_SECONDS / RATE_HZ, 1));
      const [angle, sway] = [2 * Math.PI * this.#turnsPerSecond * time, this.#drive * this.#sway];
      const knock = this.isFaulty ? 3 * sway * (Math.sin(3.57 * angle) + this.#random.normal() / 2) : 0;
      const read = (value: number): number => Number((value + 0.004 * this.#random.normal()).toFixed(4));
      return { x: read(sway * Math.sin(angle) + knock), y: read(sway * Math.cos(angle)), z: read(1 + knock / 3) };
    });
  }
}
