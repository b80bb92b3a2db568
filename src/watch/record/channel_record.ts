import { release } from "../../common/release.ts";
import type { ConditionMonitor } from "../../condition/monitor.ts";
import type { IncidentKind, Unit } from "../../condition/types.ts";
import { LEVELS, MEAN, pick, RMS } from "../../history/buckets.ts";
import { aroundPeak } from "../../history/clip_levels.ts";
import { type Bucket, type Clip, MINUTE_MS, type Subject } from "../../history/types.ts";
import { MinuteMeter } from "./minute_meter.ts";
import { SampleRing, TIMED_SAMPLES } from "./sample_ring.ts";
import { SmallTrend } from "./small_trend.ts";
import { UsualClips } from "./usual_clips.ts";

/** The samples in a clip of a waveform. A channel of over four fields has fewer, to keep within MOST_VALUES. */
const [CLIP_SAMPLES, MOST_VALUES] = [2048, 8192];
/** Above this rate, a clip's worth of samples can pass before a shock is reported. */
const FAST_HZ = 512;
const OFFERS_IN_A_DOUBLING = 16;
const FEWEST_SAMPLES = { waveform: 64, readings: 4 };

/** Stores the clips that show what is usual. */
export interface ClipKeeper {
  /** While this is false no clip is made, as a later one will do as well. */
  hasRoom(): boolean;
  keep(clip: Clip): void;
}

/** What one channel keeps in memory for the history and the page. */
export class ChannelRecord {
  readonly subject: Subject;
  readonly meter: MinuteMeter;
  readonly smallTrend = new SmallTrend();
  readonly usualClips: UsualClips;
  /** Since midnight by the gateway's clock. */
  runningToday = 0;
  /** Samples until it next looks at the monitor. */
  untilReview = 1;
  readonly #monitor: ConditionMonitor;
  readonly #unit: Unit | undefined;
  readonly #ring: SampleRing;
  readonly #keeper: ClipKeeper;
  #offeredAt = -Infinity;

  constructor(subject: Subject, monitor: ConditionMonitor, unit: Unit | undefined, keeper: ClipKeeper) {
    this.subject = subject;
    this.meter = new MinuteMeter(subject.fields.length);
    this.usualClips = new UsualClips(monitor);
    this.#monitor = monitor;
    this.#unit = unit;
    this.#ring = new SampleRing(subject.fields.length, this.#clipSamples);
    this.#keeper = keeper;
  }

  /** Some fields in the minute that is under way, if it has anything yet. */
  unwritten(fields: readonly string[]): Bucket[] {
    const now = Date.now();
    const bucket = this.meter.bucket(now - now % MINUTE_MS);
    return bucket ? [{ ...bucket, levels: pick(bucket.levels, this.subject.fields, fields) }] : [];
  }

  /** Takes rows, no more than `untilReview`. They must be within ±1e30, as the history keeps float32. */
  take(rows: Float64Array, from: number, to: number, times: Float64Array): void {
    this.meter.add(rows, from, to);
    this.#ring.add(rows, from, to, times);
    if ((this.untilReview -= to - from) === 0) this.#review();
  }

  /** Lets some seconds of listening pass, up to a time. */
  tick(seconds: number, now: number): void {
    const { mode, isRunning, recent } = this.#monitor;
    if (mode !== null && seconds > 0) this.meter.spend(seconds, mode, isRunning);
    if (isRunning) this.runningToday += seconds;
    if (recent.length > 0 && seconds > 0) this.smallTrend.add(now, this.headlineOf(recent));
  }

  /** The one figure that stands for the channel: a waveform's RMS over all its fields, or its first reading. */
  headlineOf(fields: readonly { mean: number; rms: number }[]): number {
    return this.#monitor.signal === "waveform" ? Math.hypot(...fields.map(({ rms }) => rms)) : fields[0].mean;
  }

  /** Takes what the history has of the last day, from before this channel was opened. */
  recall(buckets: readonly Bucket[], midnight: number): void {
    for (const { start, end, runningSeconds } of buckets) {
      this.runningToday += runningSeconds * Math.max(0, Math.min((end - midnight) / (end - start), 1));
    }
    const points = buckets.map(({ start, levels }) => {
      const fields = this.subject.fields.map((_, at) => ({
        mean: levels[LEVELS * at + MEAN],
        rms: levels[LEVELS * at + RMS],
      }));
      return { time: start, value: this.headlineOf(fields) };
    });
    this.smallTrend.prepend(points.filter(({ value }) => Number.isFinite(value)));
  }

  /** The latest samples, if there are any. */
  clip(most: number = this.#clipSamples): Clip | undefined {
    const { signal, rateHz = null, mode } = this.#monitor;
    const ring = this.#ring;
    const samples = Math.min(most, ring.length, signal === "readings" ? TIMED_SAMPLES : Infinity);
    if (samples === 0) return undefined;
    const times = signal === "readings" ? ring.newestTimes(samples) : undefined;
    const [endedAt] = ring.newestTimes(1);
    const { fields } = this.subject;
    return { fields, signal, rateHz, unit: this.#unit ?? null, mode, endedAt, times, values: ring.newest(samples) };
  }

  /** The samples that show an incident that has just been found. Readings keep what led up to it. */
  clipOf(kind: IncidentKind): Clip | undefined {
    if (this.#monitor.signal === "readings") return this.clip();
    if (kind === "unfamiliar") return this.clip(Math.max(this.#samplesInMode, this.#clipSamples / 8));
    const whole = this.clip(Infinity);
    return whole && aroundPeak(whole, this.#clipSamples);
  }

  get #clipSamples(): number {
    const most = this.#monitor.signal === "waveform" ? CLIP_SAMPLES : TIMED_SAMPLES;
    return Math.min(most, Math.max(64, 2 ** Math.floor(Math.log2(MOST_VALUES / this.subject.fields.length))));
  }

  get #samplesInMode(): number {
    const { samples, stay } = this.#monitor;
    return Math.min(samples - (stay?.sample ?? 0), this.#clipSamples);
  }

  #review(): void {
    const { signal, rateHz = 0 } = this.#monitor;
    const isFast = signal === "waveform" && rateHz > FAST_HZ;
    // It only grows, as a measured rate may waver about the limit.
    this.#ring.capacity = Math.max(this.#ring.capacity, (isFast ? 2 : 1) * this.#clipSamples);
    // The start of a stay is the run-up or the run-down.
    const settled = Math.min(
      Math.floor(0.75 * (this.#monitor.samples - (this.#monitor.stay?.sample ?? 0))),
      this.#clipSamples,
    );
    this.untilReview = Math.max(FEWEST_SAMPLES[signal], Math.min(settled, this.#ring.length) >> 1);
    if (Math.min(settled, this.#ring.length) < FEWEST_SAMPLES[signal] || !this.usualClips.isWanted) return;
    // A long stay has offered many clips already.
    const { samples, stay } = this.#monitor;
    if (samples - this.#offeredAt < (samples - stay!.sample) / OFFERS_IN_A_DOUBLING || !this.#keeper.hasRoom()) return;
    this.#offeredAt = samples;
    const clip = this.clip(settled)!;
    if (this.usualClips.offer(clip)) this.#keeper.keep(clip);
    else release(clip.values);
  }
}
