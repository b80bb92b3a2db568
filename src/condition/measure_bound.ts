import { formatDuration } from "../common/format.ts";
import type { IncidentBook } from "./incident_book.ts";
import { decibels } from "./numbers.ts";
import { subject } from "./readings.ts";
import type { SampleClock } from "./sample_clock.ts";
import type { Bound, Finding, Moment } from "./types.ts";
import { rounded } from "./wording.ts";

/** To close, a measure comes back by this share of its limit, this many times in a row. */
const [MARGIN, TIMES_INSIDE] = [0.1, 3];
/** A waveform's value swings through its bound. It is out until it has stayed in for a second, and back after three. */
const [SWING_SECONDS, SWINGS_INSIDE] = [1, 3];
/** Or else it closes after this long within the limit itself, by however little. */
const [LONG_INSIDE_SECONDS, LONG_INSIDE_TIMES] = [600, 10];
/** A sensor that sends only on a change has said all that it will by then. */
const QUIET_SECONDS = 30;

/** A limit on a value, an RMS, a peak or a velocity. */
export class MeasureBound {
  readonly key: string;
  readonly measure: NonNullable<Bound["measure"]>;
  /** The places of the fields that count. */
  readonly places: number[];
  /** When it went out of bounds. */
  since: Moment | null = null;
  readonly #bound: Bound;
  readonly #fields: readonly string[];
  readonly #book: IncidentBook;
  readonly #clock: SampleClock;
  readonly #above: number;
  readonly #below: number;
  readonly #margin: number;
  /** Since it was last out of bounds, and since it was last within the margin of that. */
  #inside = { times: 0, from: 0 };
  #clear = { times: 0, from: 0 };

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
    if (excess <= 0 && !this.since && !this.#book.find(this.key)) return;
    const { seconds } = this.#clock.stored;
    const limit = values[worst] - this.#above === excess ? this.#above : this.#below;
    this.#inside = excess > 0 ? { times: 0, from: seconds } : { ...this.#inside, times: this.#inside.times + 1 };
    const isClear = excess <= -Math.min(MARGIN * Math.abs(limit), this.#margin);
    this.#clear = isClear ? { ...this.#clear, times: this.#clear.times + 1 } : { times: 0, from: seconds };
    if (excess > 0) return this.#breach(worst, values[worst], limit);
    const insideSeconds = seconds - this.#inside.from;
    if (!swings || insideSeconds >= SWING_SECONDS) this.since = null;
    const isBack = this.#clear.times >= TIMES_INSIDE &&
      (!swings || seconds - this.#clear.from >= SWINGS_INSIDE * SWING_SECONDS);
    if (isBack || this.#inside.times >= LONG_INSIDE_TIMES && insideSeconds >= LONG_INSIDE_SECONDS) this.#end();
  }

  /** Lets the latest measure stand for the quiet since. */
  standBy(quietSeconds: number): void {
    const wait = this.#clear.times >= TIMES_INSIDE ? SWINGS_INSIDE * SWING_SECONDS : QUIET_SECONDS;
    if (this.#clear.times > 0 && quietSeconds >= wait) this.#end();
  }

  #end(): void {
    this.since = null;
    this.#book.close(this.#book.find(this.key), "ended", this.#clock.now);
  }

  #breach(at: number, value: number, limit: number): void {
    const { now } = this.#clock;
    const { forSeconds = 0 } = this.#bound;
    const since = this.since ??= now;
    if (now.seconds - since.seconds < forSeconds - 1e-6) return;
    const size = limit === 0 ? 0 : decibels((1 + Math.abs(value / limit - 1)) ** 2);
    this.#book.report(this.key, "bound", size, () => this.#describe(this.#fields[at], value, limit), since, now);
  }

  #describe(field: string, measured: number, limit: number): Finding {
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
    const lasting = forSeconds ? ` for ${formatDuration(forSeconds)}` : "";
    return { summary: `${name} is ${value}${unit}, ${side}${lasting}`, field, measure, value, limit };
  }
}
