import { DAY_MS } from "../../history/types.ts";

const MOST_POINTS = 64;
const FIRST_STEP_MS = 2000;

/** One figure of a channel over the last day, or since its start, in a few points. The overview asks for it each second. */
export class SmallTrend {
  points: { time: number; value: number; count: number }[] = [];
  #stepMs = FIRST_STEP_MS;

  add(time: number, value: number): void {
    const last = this.points.at(-1);
    if (last && time >= last.time && time < last.time + this.#stepMs) {
      last.value += (value - last.value) / ++last.count;
      return;
    }
    this.points = this.points.filter((point) => point.time < time && point.time > time - DAY_MS);
    this.points.push({ time, value, count: 1 });
    if (this.points.length <= MOST_POINTS) return;
    this.#stepMs *= 2;
    for (const point of this.points.splice(0)) this.add(point.time, point.value);
  }

  /** Puts what the history has before what has been added since. */
  prepend(earlier: readonly { time: number; value: number }[]): void {
    const later = this.points.splice(0);
    const before = earlier.filter(({ time }) => time < (later[0]?.time ?? Infinity));
    for (const { time, value } of [...before, ...later]) this.add(time, value);
  }
}
