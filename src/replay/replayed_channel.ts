import { Channel } from "../channel/channel.ts";
import type { ChangeAlarm, ChannelOptions, SmallChange } from "../channel/types.ts";
import { counted, formatCount } from "../common/format.ts";
import { Plot } from "./plot.ts";

/** A channel that is fed from a file, with what a replay reports of it at the end. */
export class ReplayedChannel {
  readonly channel: Channel;
  readonly plot: Plot | undefined;
  alarms = 0;
  readonly #onAlarm: (alarm: ChangeAlarm) => void;
  /** The first small change since the last alarm, and the largest that proved to be a change of its own. */
  #pending: SmallChange | undefined;
  #largest: SmallChange | undefined;

  constructor(options: ChannelOptions, plotted: boolean, onAlarm: (alarm: ChangeAlarm) => void) {
    this.channel = new Channel(options);
    this.plot = plotted ? new Plot(this.channel) : undefined;
    this.#onAlarm = onAlarm;
  }

  take(values: Float64Array, time: number): void {
    const alarm = this.channel.update(values, time);
    this.plot?.add(values, time, alarm);
    if (this.channel.samples % 64 === 0) this.#pending ??= this.channel.smallChange;
    if (!alarm) return;
    // On its way to an alarm, a change often passes the threshold before it passes minChange.
    if (this.#pending && this.#pending.sample < alarm.changeSample) this.#keep(this.#pending);
    this.#pending = undefined;
    this.alarms++;
    this.#onAlarm(alarm);
  }

  /** What the user should know about changes that raised no alarm. */
  hint(): string | undefined {
    const { name, samples, smallChange } = this.channel;
    if (this.alarms === 0 && samples < 400) {
      return `${name} has only ${
        counted(samples, "sample")
      }. The warm-up takes 100, and a change needs some 200 on each side.`;
    }
    if (smallChange) this.#keep(smallChange);
    if (!this.#largest) return undefined;
    const { view, sample, mmd, minChange } = this.#largest;
    const setting = JSON.stringify({ detector: { minChange: { [view]: Math.floor(mmd * 75) / 100 } } });
    return `Hint: by sample ${
      formatCount(sample)
    }, the ${view} view of ${name} saw a change that passed the threshold but ` +
      `was too small for an alarm (MMD ${
        mmd.toFixed(2)
      }, minChange ${minChange}). To see it, give --config a file with ${setting}`;
  }

  #keep(change: SmallChange): void {
    if (!this.#largest || change.mmd / change.minChange > this.#largest.mmd / this.#largest.minChange) {
      this.#largest = change;
    }
  }
}
