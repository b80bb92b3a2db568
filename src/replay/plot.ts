import type { Channel } from "../channel/channel.ts";
import type { ChangeAlarm } from "../channel/types.ts";
import { drawChart, type MarkedAlarm } from "../chart/chart.ts";
import { Trace } from "../chart/trace.ts";
import { counted, formatCount } from "../common/format.ts";
import { markup } from "../common/markup.ts";
import type { ConditionMonitor } from "../condition/monitor.ts";
import type { IncidentEvent } from "../condition/types.ts";
import { ConditionLane } from "./condition_lane.ts";

const WIDTH = 1100;
const POINTS = 1000;
const MOST_MARKED = 200;
const MOST_LISTED = 12;

/** A picture of a whole replay, of the same size however long that is. */
export class Plot {
  readonly #channel: Channel;
  readonly #trace: Trace;
  readonly #lane: ConditionLane;
  readonly #marked: MarkedAlarm[] = [];
  #alarms = 0;
  #samplesPerPoint = 1;
  #time = NaN;

  constructor(channel: Channel, monitor: ConditionMonitor) {
    this.#lane = new ConditionLane(monitor);
    this.#channel = channel;
    this.#trace = new Trace(channel, POINTS);
  }

  /** Call it after the channel and the monitor have taken the sample. */
  add(values: Float64Array, time: number, alarm: ChangeAlarm | undefined, events: readonly IncidentEvent[]): void {
    this.#lane.add(events);
    const trace = this.#trace;
    trace.add(values);
    this.#time = time;
    const marked = alarm && this.#alarms++ < MOST_MARKED;
    if (marked) this.#marked.push({ sample: alarm.sample, changeSample: alarm.changeSample, summary: alarm.summary });
    if (!marked && this.#channel.samples % this.#samplesPerPoint !== 0) return;
    trace.endPoint(time, alarm);
    if (trace.length < trace.capacity) return;
    trace.halve();
    this.#samplesPerPoint *= 2;
  }

  /** `subject` is what its title counts and its foot lists. */
  toSvg(subject: "alarm" | "incident" = "alarm"): string {
    const { name, samples, fields } = this.#channel;
    this.#trace.endPoint(this.#time);
    const { content, height, x } = drawChart(this.#trace, this.#marked, WIDTH, 50 + ConditionLane.height);
    const notes = [
      "Across: the sample's number. A solid red line is a change alarm, and the dashed one before it the estimated start.",
      this.#alarms > MOST_MARKED ? `The first ${MOST_MARKED} alarms are marked.` : "",
      fields.length > this.#trace.fields.length
        ? `The first ${this.#trace.fields.length} of ${fields.length} fields are drawn.`
        : "",
    ];
    const isOfAlarms = subject === "alarm";
    const lines = isOfAlarms
      ? this.#marked.map(({ sample, summary }) => `Sample ${formatCount(sample)}: ${summary}`)
      : this.#lane.events.map(({ sample, event, summary }) => `Sample ${formatCount(sample)}, ${event}: ${summary}`);
    const more = (isOfAlarms ? this.#alarms : lines.length) - MOST_LISTED;
    const list = [...lines.slice(0, MOST_LISTED), ...more > 0 ? [`and ${more} more`] : []];
    const count = counted(isOfAlarms ? this.#alarms : this.#lane.opened, subject);
    const title = `${name}: ${count} in ${counted(samples, "sample")}`;
    const listing = list.map((line, at) => markup`<text x="52" y="${height + 12 + 18 * at}">${line}</text>`);
    const total = height + 18 * list.length + 10;
    return markup`<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${total}" viewBox="0 0 ${WIDTH} ${total}" color="#1c2430" font-family="system-ui, sans-serif" font-size="12">
      <rect width="100%" height="100%" fill="#fff"/>
      <text x="52" y="24" font-size="17" font-weight="600">${title}</text>
      <text x="52" y="43" fill="#556">${notes.join(" ")}</text>
      ${this.#lane.draw(x, 50)}${content}${listing}</svg>
    `.text;
  }
}
