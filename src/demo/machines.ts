import { Random } from "../detector/random.ts";

export const RATE_HZ = 200;

/** A rotating machine with an accelerometer on it, in g. */
export class SimulatedMachine {
  readonly name: string;
  /** A worn bearing knocks along x. */
  isFaulty = false;
  readonly #turnsPerSecond: number;
  readonly #sway: number;
  readonly #random: Random;
  #samples = 0;

  constructor(name: string, turnsPerSecond: number, sway: number) {
    this.name = name;
    this.#turnsPerSecond = turnsPerSecond;
    this.#sway = sway;
    this.#random = new Random(Math.round(turnsPerSecond));
  }

  /** The samples that have fallen due, this many seconds after the start. */
  samplesUntil(seconds: number): { x: number; y: number; z: number }[] {
    return Array.from({ length: Math.floor(seconds * RATE_HZ) - this.#samples }, () => {
      const angle = 2 * Math.PI * this.#turnsPerSecond * this.#samples++ / RATE_HZ;
      const knock = this.isFaulty ? 3 * this.#sway * (Math.sin(3.57 * angle) + this.#random.normal() / 2) : 0;
      const read = (value: number): number => Number((value + 0.004 * this.#random.normal()).toFixed(4));
      return {
        x: read(this.#sway * Math.sin(angle) + knock),
        y: read(this.#sway * Math.cos(angle)),
        z: read(1 + knock / 3),
      };
    });
  }
}
