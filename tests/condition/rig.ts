import { ConditionMonitor } from "../../mod.ts";
import { Random } from "../../src/detector/random.ts";

export const START = Date.UTC(2026, 0, 1);
export const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];

/** A monitor on a simulated machine. A signal is a function of the seconds since the start, and of normal noise. */
export class Rig {
  events = [];
  /** Each reported mode, with the seconds at which it is said to have begun. */
  stays = [];
  seconds = 0;
  #random;

  /** The monitor is told the rate only if `options` has it. */
  constructor(hertz, options = {}, seed = 1) {
    this.hertz = hertz;
    this.options = { name: "pump", fields: ["x", "y", "z"], ...options };
    this.monitor = new ConditionMonitor(this.options);
    this.#random = new Random(seed);
  }

  get time() {
    return START + 1000 * this.seconds;
  }

  /** Each message so far, as "opened shock". */
  get story() {
    return this.events.map(({ event, kind }) => `${event} ${kind}`);
  }

  get modeNames() {
    return this.monitor.state().modes.map(({ name }) => name).sort();
  }

  run(seconds, signal) {
    const { monitor, stays } = this;
    const [from, noise] = [this.seconds, () => this.#random.normal()];
    for (let at = 0; at < Math.round(seconds * this.hertz); at++) {
      this.events.push(...monitor.update(signal(this.seconds, noise, this.seconds - from), this.time));
      this.seconds = from + (at + 1) / this.hertz;
      if (monitor.mode === null || monitor.mode === stays.at(-1)?.[0]) continue;
      stays.push([monitor.mode, (Date.parse(monitor.state().modeSince) - START) / 1000]);
    }
    return this;
  }

  /** Runs pairs of a length and a signal in turn, some times over. */
  cycle(times, ...parts) {
    for (let round = 0; round < times; round++) for (const [seconds, signal] of parts) this.run(seconds, signal);
    return this;
  }

  pause(seconds) {
    this.seconds += seconds;
    this.events.push(...this.monitor.quiet(seconds));
    return this;
  }

  command(action, more = {}) {
    this.events.push(...this.monitor.command({ action, channel: "pump", ...more }, this.time));
    return this;
  }

  restart(changes = {}) {
    this.options = { ...this.options, ...changes };
    this.monitor = ConditionMonitor.restore(this.options, this.monitor.snapshot());
    return this;
  }
}

/** An accelerometer in g, with a tone that is strongest on x, and tilted about y. */
export function shaking(amplitude, hertz = 24, { tiltDegrees = 0, floor = 0.002 } = {}) {
  const tilt = tiltDegrees * Math.PI / 180;
  return (seconds, noise) =>
    [Math.sin(tilt), 0, Math.cos(tilt)].map((gravity, axis) =>
      gravity + amplitude * (Math.sin(2 * Math.PI * hertz * seconds + axis) / (axis + 1) + 0.2 * noise()) +
      floor * noise()
    );
}

export const STILL = shaking(0);
export const RUNNING = shaking(0.1);

/** One reading, with 2% of noise. */
export function reading(level) {
  return (_, noise) => [level * (1 + 0.02 * noise())];
}

/** A pump at 100 Hz that has learnt its minute on and its minute off, and is now off. */
export function learntPump(options = {}) {
  return new Rig(100, { rateHz: 100, modes: { learnHours: 0.1 }, ...options }).cycle(4, [60, RUNNING], [60, STILL]);
}
