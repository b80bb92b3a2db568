import type { Channel } from "../channel/channel.ts";
import type { ChangeAlarm } from "../channel/types.ts";
import { drawChart, type MarkedAlarm } from "../chart/chart.ts";
import { Trace } from "../chart/trace.ts";
import { counted, formatCount } from "../common/format.ts";
import { markup } from "../common/markup.ts";

const WIDTH = 1100;
const POINTS = 1000;
const MOST_MARKED = 200;
const MOST_LISTED = 12;

/** A picture of a whole replay, of the same size however long that is. */
export class Plot {
  readonly #channel: Channel;
  readonly #trace: Trace;
  readonly #marked: MarkedAlarm[] = [];
  #alarms = 0;
  #samplesPerPoint = 1;
  #time = NaN;

  constructor(channel: Channel) {
    this.#channel = channel;
    this.#trace = new Trace(channel, POINTS);
  }

  /** Call it after the channel has taken the sample. */
  add(values: Float64Array, time: number, alarm: ChangeAlarm | undefined): void {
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

  toSvg(): string {
    const { name, samples, fields } = this.#channel;
    this.#trace.endPoint(this.#time);
    const { content, height } = drawChart(this.#trace, this.#marked, WIDTH, 50);
    const notes = [
      "Across: the sample's number. A solid red line is an alarm, and the dashed one before it the estimated start.",
      this.#alarms > MOST_MARKED ? `The first ${MOST_MARKED} alarms are marked.` : "",
      fields.length > this.#trace.fields.length
        ? `The first ${this.#trace.fields.length} of ${fields.length} fields are drawn.`
        : "",
    ];
    const list = this.#marked.slice(0, MOST_LISTED).map(({ sample, summary }) =>
      `Sample ${formatCount(sample)}: ${summary}`
    );
    if (this.#alarms > MOST_LISTED) list.push(`and ${this.#alarms - MOST_LISTED} more`);
    const total = height + 18 * list.length + 10;
    return markup`<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${total}" viewBox="0 0 ${WIDTH} ${total}" color="#1c2430" font-family="system-ui, sans-serif" font-size="12">
      <rect width="100%" height="100%" fill="#fff"/>
      <text x="52" y="24" font-size="17" font-weight="600">${name}: ${counted(this.#alarms, "alarm")} in ${
      counted(samples, "sample")
    }</text>
      <text x="52" y="43" fill="#556">${notes.join(" ")}</text>
      ${content}${list.map((line, at) => markup`<text x="52" y="${height + 12 + 18 * at}">${line}</text>`)}</svg>
    `.text;
  }
}
