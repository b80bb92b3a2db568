import type { Scale } from "../chart/scale.ts";
import { type Markup, markup } from "../common/markup.ts";
import type { ConditionMonitor } from "../condition/monitor.ts";
import type { IncidentEvent } from "../condition/types.ts";

const MOST_SPANS = 2000;
const MOST_EVENTS = 200;
const ROW = 16;
const IDLE = "#c5cbd3";
const RUNS = ["#3b82d6", "#1f9d74", "#8b62d9", "#c98a12", "#2aa7b8", "#b0659a", "#7d8f2c", "#8a6a4f"];
const LEARNING = "#f3dfae";
const INCIDENT = "#b3150f";

/** The modes and incidents of a replay, as two rows above its chart. */
export class ConditionLane {
  static readonly height = 2 * ROW + 34;
  readonly events: IncidentEvent[] = [];
  opened = 0;
  readonly #monitor: ConditionMonitor;
  /** Where each stay in a mode begins. */
  #spans: { sample: number; id: number }[] = [];
  #learntAt: number | undefined;

  constructor(monitor: ConditionMonitor) {
    this.#monitor = monitor;
  }

  /** Call it after the monitor has taken a sample. */
  add(events: readonly IncidentEvent[]): void {
    for (const event of events) {
      if (event.event === "opened") this.opened++;
      if (this.events.length < MOST_EVENTS) this.events.push(event);
    }
    if (!this.#monitor.isLearning) this.#learntAt ??= this.#monitor.samples;
    const stay = this.#monitor.stay;
    if (!stay || stay.id === this.#spans.at(-1)?.id) return;
    this.#spans.push(stay);
    if (this.#spans.length < MOST_SPANS) return;
    // Stays too short to see give way.
    const length = (at: number): number => (this.#spans[at + 1]?.sample ?? Infinity) - this.#spans[at].sample;
    const median = this.#spans.map((_, at) => length(at)).sort((first, second) => first - second)[MOST_SPANS / 2];
    this.#spans = this.#spans.filter((_, at) => length(at) > median);
  }

  draw(x: Scale, top: number): Markup {
    const { modes } = this.#monitor.state();
    const colourOf = (at: number): string => modes[at].name === "idle" ? IDLE : RUNS[at % RUNS.length];
    const bar = (from: number, to: number, row: number, fill: string, title: string): Markup => {
      const [left, y] = [x.pixel(from), top + 24 + row * (ROW + 3)];
      const width = Math.max(x.pixel(to) - left, row === 0 ? 0 : 2).toFixed(1);
      return markup`<rect x="${left}" y="${y}" width="${width}" height="${ROW}" fill="${fill}"><title>${title}</title></rect>`;
    };
    const stays = this.#spans.map(({ sample, id }, at) => {
      const place = modes.findIndex((mode) => mode.id === id);
      return place >= 0 && bar(sample, this.#spans[at + 1]?.sample ?? x.high, 0, colourOf(place), modes[place].name);
    });
    const incidents = this.events.filter(({ event }) => event === "opened").map(({ incident, sample, summary }) => {
      const closed = this.events.find((other) => other.incident === incident && other.event === "closed");
      return markup`<g class="incident">${bar(sample, closed?.sample ?? x.high, 1, INCIDENT, summary)}</g>`;
    });
    const key = (fill: string, name: string): Markup =>
      markup`<tspan dx="12" fill="${fill}">■</tspan> <tspan>${name}</tspan>`;
    const keys = modes.map(({ name }, at) => key(colourOf(at), name));
    const lowerKeys = [key(LEARNING, "learning"), key(INCIDENT, "incident")];
    return markup`<text x="${x.pixel(x.low)}" y="${top + 17}"><tspan font-weight="600">modes:</tspan>${keys}
      <tspan dx="24" font-weight="600">and under them:</tspan>${lowerKeys}</text>
      <g class="modes">${stays}</g>${bar(x.low, this.#learntAt ?? x.high, 1, LEARNING, "Learning")}${incidents}`;
  }
}
