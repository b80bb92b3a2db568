import { InputError } from "../../common/input_error.ts";
import type { LineSource } from "../../recording/line_source.ts";
import { OpenChannels, type OpenChannelsHandlers } from "../../watch/open_channels.ts";
import { CaptureChannel } from "./channel.ts";
import { CaptureClock } from "./clock.ts";
import { listOf, OpenCapture } from "./opening.ts";
import type { Replayed, ReplayOptions } from "../replay.ts";
import { ReplayedChannel } from "../replayed_channel.ts";
import { chosenCondition } from "../table_channel.ts";

/** Sends a capture through the agent's own channels, on the capture's clock. */
export function replayCapture(source: LineSource, options: ReplayOptions): Replayed[] {
  const capture = OpenCapture.open(source, options, options.onNote);
  const clock = new CaptureClock(capture.filters);
  const former = new FormerChannels();
  let [opened, withSamples] = [0, 0];
  const onFirstSample = (): void => {
    if (++withSamples === 1 || !options.plotted || options.channel !== undefined) return;
    const names = listOf(open.channels.keys());
    throw new InputError(`A plot shows one channel. Choose with --channel, from ${names} and any others.`);
  };
  const handlers: OpenChannelsHandlers = {
    log: () => {},
    now: () => clock.now,
    create(sensor, channelOptions): CaptureChannel {
      const { name, rule } = sensor;
      const isWanted = name === (options.channel ?? name);
      const condition = chosenCondition(name, rule.fields, rule.config, options);
      const replayed = new ReplayedChannel(channelOptions, condition, isWanted ? options : {});
      return new CaptureChannel(sensor, replayed, handlers, { isWanted, rateHz: options.rateHz, onFirstSample });
    },
    raise({ id: _, ...alarm }): void {
      const { isWanted, replayed } = open.channels.get(alarm.channel) as CaptureChannel;
      if (!isWanted) return;
      replayed.alarms++;
      options.onAlarm?.(alarm);
    },
    onIncidents(channel: CaptureChannel, events): void {
      if (!channel.isWanted) return;
      channel.noteIncidents(events);
      for (const event of events) options.onIncident?.(event);
    },
    onOpened: () => void opened++,
    onWithdrawn: () => {},
    onRemoved: (channel: CaptureChannel) => void (channel.isWanted && former.add(channel.replayed)),
  };
  const open: OpenChannels = new OpenChannels(capture.config, handlers);

  capture.forEach((entry) => {
    clock.advanceTo(entry, open);
    if (!("mark" in entry)) open.router.accept(entry.topic, entry.payload, entry.time, entry.retained);
  });

  capture.notes(opened, open.rejections).forEach((note) => options.onNote(note));
  if (clock.unrecorded.length > 0) options.onNote(`The capture was not listening to ${listOf(clock.unrecorded)}.`);
  const channels = [...open.channels.values() as Iterable<CaptureChannel>].filter(({ isWanted }) => isWanted);
  const all: Replayed[] = [...channels.map(({ replayed }) => replayed), former];
  const sampled = all.filter(({ channel }) => channel.samples > 0);
  const unheard = all.filter(({ channel, incidents }) => channel.samples === 0 && incidents > 0);
  if (sampled.length > 0 || unheard.length > 0 && !options.plotted) return [...sampled, ...unheard];
  throw capture.nothingFor(options.channel, open.channels.keys());
}

/** The sum of the channels that gave way to others, so that endless topics need no endless memory. */
class FormerChannels implements Replayed {
  readonly channel = { name: "former channels", samples: 0 };
  alarms = 0;
  incidents = 0;
  plot: Replayed["plot"];

  add({ channel, alarms, incidents, plot }: Replayed): void {
    this.channel.samples += channel.samples;
    this.alarms += alarms;
    this.incidents += incidents;
    if (channel.samples > 0) this.plot = plot;
  }

  hint(): string | undefined {
    return this.conditionNotes()[0];
  }

  conditionNotes(): string[] {
    return this.channel.samples > 0 ? ["Some idle channels gave way to new ones, at limits.channels."] : [];
  }
}
