import { Channel } from "../channel/channel.ts";
import type { ChangeAlarm, ChannelOptions, SmallChange } from "../channel/types.ts";
import { counted, formatCount } from "../common/format.ts";
import { ConditionMonitor } from "../condition/monitor.ts";
import type { ConditionOptions, IncidentEvent } from "../condition/types.ts";
import { Plot } from "./plot.ts";

export interface ReplayListeners {
  onAlarm?(alarm: ChangeAlarm & { mode: string | null }): void;
  onIncident?(event: IncidentEvent): void;
}

/** A channel that is fed from a file, with what a replay reports of it at the end. */
export class ReplayedChannel {
  readonly channel: Channel;
  readonly monitor: ConditionMonitor;
  readonly plot: Plot | undefined;
  alarms = 0;
  incidents = 0;
  readonly #listeners: ReplayListeners;
  readonly #hasModes: boolean;
  #hasTimes = false;
  /** The first small change since the last alarm, and the largest that proved to be a change of its own. */
  #pending: SmallChange | undefined;
  #largest: SmallChange | undefined;

  constructor(
    options: ChannelOptions,
    condition: ConditionOptions,
    listeners: ReplayListeners & { plotted?: boolean },
  ) {
    let ids = 0;
    this.channel = new Channel({ ...options, rateHz: () => this.monitor.rateHz });
    this.monitor = new ConditionMonitor({ ...condition, newId: () => `${options.name}:i${++ids}` });
    this.plot = listeners.plotted ? new Plot(this.channel, this.monitor) : undefined;
    this.#listeners = listeners;
    this.#hasModes = condition.modes !== false;
    this.#hasTimes = condition.rateHz !== undefined;
  }

  take(values: Float64Array, time: number): void {
    const alarm = this.channel.update(values, time);
    const events = this.monitor.update(values, time);
    this.#hasTimes ||= !Number.isNaN(time);
    this.plot?.add(values, time, alarm, events);
    for (const event of events) {
      if (event.event === "opened") this.incidents++;
      this.#listeners.onIncident?.(event);
    }
    if (this.channel.samples % 64 === 0) this.#pending ??= this.channel.smallChange;
    if (!alarm) return;
    // On its way to an alarm, a change often passes the threshold before it passes minChange.
    if (this.#pending && this.#pending.sample < alarm.changeSample) this.#keep(this.#pending);
    this.#pending = undefined;
    this.alarms++;
    this.#listeners.onAlarm?.({ ...alarm, mode: this.monitor.modeLeftBy(alarm) });
  }

  /** What the user should know about the modes, and about what could not be judged. */
  conditionNotes(): string[] {
    const { name } = this.channel;
    const { signal, modes, learning, warnings } = this.monitor.state();
    const names = modes.map((mode) => mode.name).join(", ") || "none yet";
    const taken = signal === "waveform" ? "a waveform" : "readings";
    return [
      this.#hasModes && `${name} is taken for ${taken}. Its modes: ${names}.`,
      !this.#hasTimes && `${name} has no times, so its kind, its waits and its frequencies are guesses. Give --rate.`,
      learning &&
      `${name} was still learning at the end, so all that it did was taken as normal. Give --learn SAMPLES.`,
      ...warnings.map((warning) => `${name}: ${warning}.`),
    ].filter((note) => typeof note === "string");
  }

  /** What the user should know about changes that raised no alarm. */
  hint(): string | undefined {
    const { name, samples, smallChange } = this.channel;
    if (this.alarms === 0 && samples < 400) {
      const length = counted(samples, "sample");
      return `${name} has only ${length}. The warm-up takes 100, and a change needs some 200 on each side.`;
    }
    if (smallChange) this.#keep(smallChange);
    if (!this.#largest) return undefined;
    const { view, sample, mmd, minChange } = this.#largest;
    const setting = JSON.stringify({ detector: { minChange: { [view]: Math.floor(mmd * 75) / 100 } } });
    const size = `MMD ${mmd.toFixed(2)}, minChange ${minChange}`;
    return `Hint: by sample ${formatCount(sample)}, the ${view} view of ${name} saw a change that passed the ` +
      `threshold but was too small for an alarm (${size}). To see it, give --config a file with ${setting}`;
  }

  #keep(change: SmallChange): void {
    if (!this.#largest || change.mmd / change.minChange > this.#largest.mmd / this.#largest.minChange) {
      this.#largest = change;
    }
  }
}
