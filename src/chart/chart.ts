import type { ChangeAlarm } from "../channel/types.ts";
import { formatCount, formatMoment } from "../common/format.ts";
import { type Markup, markup } from "../common/markup.ts";
import { Scale } from "./scale.ts";
import type { Point, Trace } from "./trace.ts";

const LEFT = 52;
const RIGHT = 12;
const PANEL = 84;
const CAPTION = 26;
const AXIS = 40;
// Mid-tones, which read on a light page and on a dark one. Text and grid take the page's own colour.
const SIGNAL = "#3b82d6";
const STATISTIC = "#1f9d74";
const THRESHOLD = "#c98a12";
const ALARM = "#e0443e";

export type MarkedAlarm = Pick<ChangeAlarm, "sample" | "changeSample" | "summary">;

/** A panel for each field and each view, with the alarms across them. It needs at least one point. */
export function drawChart(
  trace: Trace,
  alarms: readonly MarkedAlarm[],
  width: number,
  top = 0,
): { content: Markup; height: number; x: Scale } {
  const points = trace.points();
  const x = new Scale(points[0].sample, points.at(-1)!.sample, LEFT, width - RIGHT);
  const line = (y: Scale, of: (point: Point) => number, along = points): string =>
    along.map((point) => `${x.pixel(point.sample)},${y.pixel(of(point))}`).join(" ");
  const panelTop = (panel: number): number => top + panel * (CAPTION + PANEL) + CAPTION;
  const scaleOf = (panel: number, values: number[]): Scale =>
    new Scale(Math.min(...values), Math.max(...values), panelTop(panel) + PANEL, panelTop(panel));
  const frame = (panel: number, y: Scale, caption: Markup): Markup => {
    const grid = y.ticks(4).map((value) => gridLine(value, y, width));
    return markup`<text x="${LEFT}" y="${panelTop(panel) - 7}">${caption}</text>${grid}`;
  };

  const signals = trace.fields.map((name, field) => {
    const y = scaleOf(field, points.flatMap(({ ranges }) => ranges[field]));
    const highs = line(y, ({ ranges }) => ranges[field][1]);
    const lows = line(y, ({ ranges }) => ranges[field][0], points.toReversed());
    return markup`${frame(field, y, markup`<tspan font-weight="600">${name.slice(0, 80)}</tspan>`)}
      <polygon points="${highs} ${lows}" fill="${SIGNAL}" fill-opacity=".45" stroke="${SIGNAL}" stroke-linejoin="round"/>`;
  });
  const tests = trace.views.map((name, view) => {
    const panel = trace.fields.length + view;
    const y = scaleOf(panel, [0, ...points.map(({ tests }) => 1.1 * Math.max(...tests[view]))]);
    const caption =
      markup`<tspan font-weight="600">${name} view:</tspan> <tspan fill="${STATISTIC}">statistic</tspan> against <tspan fill="${THRESHOLD}">threshold</tspan>`;
    const [statistic, threshold] = [0, 1].map((part) => line(y, ({ tests }) => tests[view][part]));
    return markup`${frame(panel, y, caption)}
      <polyline points="${threshold}" fill="none" stroke="${THRESHOLD}" stroke-width="1.5"/>
      <polyline points="${statistic}" fill="none" stroke="${STATISTIC}" stroke-width="1.5" stroke-linejoin="round"/>`;
  });
  const bottom = panelTop(signals.length + tests.length) - CAPTION;
  const marks = alarms.filter(({ sample }) => sample >= x.low).map((alarm) => alarmMark(alarm, x, panelTop(0), bottom));
  const content = markup`<g font-family="system-ui, sans-serif" font-size="12" fill="currentColor">
    ${signals}${tests}${marks}${axis(points, x, bottom, width)}</g>`;
  return { content, height: bottom + AXIS, x };
}

function gridLine(value: number, y: Scale, width: number): Markup {
  const label = String(value).length > 8 ? value.toExponential(1) : value;
  return markup`<path d="M${LEFT} ${y.pixel(value)}H${width - RIGHT}" stroke="currentColor" opacity=".12"/>
    <text x="${LEFT - 5}" y="${y.pixel(value) + 4}" text-anchor="end" font-size="10" opacity=".7">${label}</text>`;
}

function alarmMark({ sample, changeSample, summary }: MarkedAlarm, x: Scale, top: number, bottom: number): Markup {
  const [start, end] = [x.pixel(changeSample), x.pixel(sample)];
  return markup`<g class="alarm" stroke="${ALARM}"><title>${summary}</title>
    <path d="M${start} ${top}H${end}V${bottom}H${start}z" fill="${ALARM}" fill-opacity=".12" stroke="none"/>
    <path d="M${start} ${top}V${bottom}" stroke-dasharray="3 3"/><path d="M${end} ${top}V${bottom}" stroke-width="1.5"/></g>`;
}

/** Sample numbers, and under them the times if there are any. */
function axis(points: Point[], x: Scale, bottom: number, width: number): Markup[] {
  const spansDays = points.at(-1)!.time - points[0].time > 43_200_000;
  return x.ticks(Math.max(2, Math.floor(width / 110))).filter(Number.isInteger).map((sample) => {
    const later = Math.max(0, points.findIndex((point) => point.sample >= sample));
    const [from, to] = [points[Math.max(0, later - 1)], points[later]];
    const time = to.time - (to.time - from.time) * ((to.sample - sample) / (to.sample - from.sample) || 0);
    const moment = Number.isFinite(time)
      ? formatMoment(time, 4).replace(/^\d{4}-(\S+) (\S+)(:\d\d)$/, spansDays ? "$1 $2" : "$2$3")
      : "";
    const at = x.pixel(sample);
    const anchor = at > width - 40 ? "end" : "middle";
    const label = formatCount(sample);
    return markup`<path d="M${at} ${bottom}v4" stroke="currentColor" opacity=".5"/>
      <g text-anchor="${anchor}" font-size="11">
      <text x="${at}" y="${bottom + 17}" opacity=".7">${label}</text>
      <text x="${at}" y="${bottom + 32}">${moment}</text></g>`;
  });
}
