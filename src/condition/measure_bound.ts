import { decibels } from "../common/arithmetic.ts";
import { formatDuration } from "../common/format.ts";
import type { IncidentBook } from "./incident_book.ts";
import { subject } from "./readings.ts";
import { later, type SampleClock } from "./sample_clock.ts";
import type { Bound, Finding, Moment } from "./types.ts";
import { rounded } from "./wording.ts";

/** A measure is clear of its limit at this share of it. */
const MARGIN = 0.1;
/** To close, it is clear this many times in a row, and for ten times or ten seconds. */
const [LEAST_TIMES, CLEAR_SPAN] = [3, 10];
/** A bound that opens again within these seconds or measures takes this many times as long to close, up to a limit. */
const [SOON_SECONDS, SOON_TIMES, BACK_OFF, MOST_BACK_OFF] = [600, 20, 4, 64];
/** It also closes after this long within the limit itself, by however little. */
const [LONG_INSIDE_SECONDS, LONG_INSIDE_TIMES] = [600, 10];
/** A waveform's value swings through its bound, and is out until it has stayed in for this long. */
const SWING_SECONDS = 1;
/** During `forSeconds`, a measure may dip just inside once for this many times outside. */
const OUTSIDE_FOR_A_DIP = 4;
/** A sensor that sends only on a change has said all that it will after these seconds, and these of its usual gaps. */
const [QUIET_SECONDS, QUIET_GAPS] = [30, 3];

/** Some measures in a row, and the channel's clock before the first. */
interface Run {
  times: number;
  from: number;
}

/** A limit on a value, an RMS, a peak or a velocity. */
export class MeasureBound {
  readonly key: string;
  readonly measure: NonNullable<Bound["measure"]>;
  /** The places of the fields that count. */
  readonly places: number[];
  /** When it went out of bounds. */
  since: Moment | null = null;
  /** Bursts that have ended since it was last given a measure. */
  breaksUnmeasured = 0;
  readonly #bound: Bound;
  readonly #fields: readonly string[];
  readonly #book: IncidentBook;
  readonly #clock: SampleClock;
  readonly #above: number;
  readonly #below: number;
  readonly #margin: number;
  /** Since it was last out of bounds, since it was last within the margin of that, and since it last closed. */
  #inside: Run = { times: 0, from: 0 };
  #clear: Run = { times: 0, from: 0 };
  #closed: Run = { times: Infinity, from: -Infinity };
  #latestBreach: [at: number, value: number, limit: number] | undefined;
  #dipsEarned = 0;
  #backOff = 1;
  #swings = false;

  constructor(bound: Bound, fields: readonly string[], book: IncidentBook, clock: SampleClock) {
    const { field, measure = "value", above = Infinity, below = -Infinity } = bound;
    this.key = JSON.stringify(["bound", field, measure, above, below]);
    this.measure = measure;
    this.places = field === undefined ? [...fields.keys()] : [fields.indexOf(field)];
    this.#bound = bound;
    this.#fields = fields;
    this.#book = book;
    this.#clock = clock;
    this.#above = above;
    this.#below = below;
    this.#margin = (above - below) / 4;
  }

  /** Takes each field's measure. `swings` is for the samples of a waveform. */
  observe(values: ArrayLike<number>, swings: boolean): void {
    let worst = 0;
    let excess = -Infinity;
    for (const at of this.places) {
      const beyond = Math.max(values[at] - this.#above, this.#below - values[at]);
      if (beyond > excess) [worst, excess] = [at, beyond];
    }
    this.breaksUnmeasured = 0;
    this.#closed.times++;
    if (excess <= 0 && !this.since && !this.#book.find(this.key)) return;
    const { now } = this.#clock;
    const limit = values[worst] - this.#above === excess ? this.#above : this.#below;
    const isClear = excess <= -Math.min(MARGIN * Math.abs(limit), this.#margin);
    const extended = (run: Run, goesOn: boolean): Run =>
      goesOn ? { ...run, times: run.times + 1 } : { times: 0, from: now.seconds };
    this.#inside = extended(this.#inside, excess <= 0);
    this.#clear = extended(this.#clear, isClear);
    this.#swings = swings;
    if (excess > 0) {
      this.#dipsEarned = this.since ? this.#dipsEarned + 1 / OUTSIDE_FOR_A_DIP : 0;
      this.#latestBreach = [worst, values[worst], limit];
      this.since ??= now;
      return this.#breach(now);
    }
    const insideSeconds = now.seconds - this.#inside.from;
    if (swings ? insideSeconds >= SWING_SECONDS : isClear || --this.#dipsEarned < 0) this.since = null;
    const isLongInside = this.#inside.times >= LONG_INSIDE_TIMES && insideSeconds >= LONG_INSIDE_SECONDS;
    if (isLongInside || this.#isBack(now)) this.#end();
  }

  /** Lets the latest measure stand for the quiet since. One that is out of bounds does so only if it `holds`. */
  standBy(quietSeconds: number, holds: boolean): void {
    const now = later(this.#clock.now, quietSeconds);
    const hasSaidAll = quietSeconds >= Math.max(QUIET_SECONDS, QUIET_GAPS / (this.#clock.rateHz ?? 1));
    if (this.#isBack(now) || hasSaidAll && this.#clear.times > 0) this.#end();
    else if (holds && quietSeconds >= QUIET_SECONDS && this.since && this.#latestBreach && this.#inside.times === 0) {
      this.#breach(now);
    }
  }

  #isBack({ seconds }: Moment): boolean {
    const { times, from } = this.#clear;
    const span = Math.max(seconds - from, this.#swings ? 0 : times);
    return times >= LEAST_TIMES * Math.sqrt(this.#backOff) && span >= CLEAR_SPAN * this.#backOff;
  }

  #end(): void {
    this.since = null;
    const entry = this.#book.find(this.key);
    if (entry) this.#closed = { times: 0, from: this.#clock.stored.seconds };
    this.#book.close(entry, "ended", this.#clock.now);
  }

  #breach(now: Moment): void {
    const { forSeconds = 0 } = this.#bound;
    const [at, value, limit] = this.#latestBreach!;
    if (now.seconds - this.since!.seconds < forSeconds - 1e-6) return;
    if (!this.#book.find(this.key)) {
      const isSoon = this.#closed.times < SOON_TIMES || now.seconds - this.#closed.from < SOON_SECONDS;
      this.#backOff = isSoon ? Math.min(BACK_OFF * this.#backOff, MOST_BACK_OFF) : 1;
    }
    const size = limit === 0 ? 0 : decibels((1 + Math.abs(value / limit - 1)) ** 2);
    const describe = (): Finding => this.#describe(this.#fields[at], value, limit, now.seconds - this.since!.seconds);
    this.#book.report(this.key, "bound", { size }, describe, this.since!, now);
  }

  #describe(field: string, measured: number, limit: number, seconds: number): Finding {
    const { measure } = this;
    const { forSeconds } = this.#bound;
    const names = { value: subject(field), rms: "The RMS", peak: "The peak", velocity: "The velocity" };
    const name = measure === "value" || field === "value" ? names[measure] : `${names[measure]} on ${field}`;
    const unit = measure === "velocity" ? " mm/s" : "";
    // Enough digits to tell it from the limit.
    const value =
      [3, 6, 15].map((digits) => rounded(measured, digits)).find((shown) =>
        Math.sign(shown - limit) === Math.sign(measured - limit)
      ) ?? measured;
    const side = `${measured > limit ? "above" : "below"} its bound of ${limit}${unit}`;
    const state = forSeconds ? `and has been ${side} for ${formatDuration(seconds)}` : side;
    return { summary: `${name} is ${value}${unit}, ${state}`, field, measure, value, limit };
  }
}
