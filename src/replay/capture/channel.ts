import type { IncidentEvent } from "../../condition/types.ts";
import type { Sensor } from "../../routing/router.ts";
import { type ChannelHandlers, WatchedChannel } from "../../watch/watched_channel.ts";
import type { ReplayedChannel } from "../replayed_channel.ts";

export interface CaptureChannelOptions {
  /** One that is not is only counted, as it still takes up a place. */
  isWanted: boolean;
  /** Gives times to samples of a capture that has none. */
  rateHz: number | undefined;
  onFirstSample(): void;
}

/** The agent's channel, with its silences and waits, around the channel that a replay reports on. */
export class CaptureChannel extends WatchedChannel {
  readonly replayed: ReplayedChannel;
  readonly isWanted: boolean;
  protected override readonly canTakeRuns = false;
  readonly #options: CaptureChannelOptions;
  readonly #handlers: ChannelHandlers;
  readonly #latest: Float64Array;
  #latestTime = NaN;
  #samples = 0;

  constructor(sensor: Sensor, replayed: ReplayedChannel, handlers: ChannelHandlers, options: CaptureChannelOptions) {
    super(sensor, replayed.channel, replayed.monitor, false, handlers);
    this.replayed = replayed;
    this.isWanted = options.isWanted;
    this.#options = options;
    this.#handlers = handlers;
    this.#latest = new Float64Array(this.fields.length);
  }

  override get samples(): number {
    return this.#samples;
  }

  /** Counts and draws incidents that came about between two samples. */
  noteIncidents(events: readonly IncidentEvent[]): void {
    this.replayed.incidents += events.filter(({ event }) => event === "opened").length;
    if (this.#samples > 0) this.replayed.plot?.add(this.#latest, this.#latestTime, undefined, events);
  }

  protected override analyse(values: Float64Array, time: number): void {
    const { rateHz, onFirstSample } = this.#options;
    const before = this.#samples++;
    if (!this.isWanted) return;
    if (before === 0) onFirstSample();
    this.#latestTime = rateHz && Number.isNaN(this.#handlers.now!()) ? before * 1000 / rateHz : time;
    if (this.replayed.plot) this.#latest.set(values);
    this.replayed.take(values, this.#latestTime);
  }
}
