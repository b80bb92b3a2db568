// What all charts share: the page's colours, numbers, and a size that follows the window.
import uPlot from "./uplot.js";

export const SERIES_COLOURS = ["--blue", "--green", "--violet", "--orange", "--teal", "--pink"];
const DARK = matchMedia("(prefers-color-scheme: dark)");
const DAY_MS = 86_400_000;
const FONT = "12px system-ui, sans-serif";

export function colour(name) {
  return getComputedStyle(document.body).getPropertyValue(name).trim();
}

export function formatNumber(value, digits = 4) {
  if (value === null || value === undefined) return "–";
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-5 || size >= 1e9)) return value.toExponential(1);
  return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

/** Labels for an axis of time, in the reader's own way of writing dates. A second line says where a day or a year begins. */
export function timeLabels(_, ticks, __, ___, stepMs) {
  const [fine, coarse] = stepMs >= 28 * DAY_MS
    ? [{ month: "short" }, { year: "numeric" }]
    : stepMs >= DAY_MS
    ? [{ month: "short", day: "numeric" }, { year: "numeric" }]
    : [{ timeStyle: stepMs >= 60_000 ? "short" : "medium" }, { month: "short", day: "numeric" }];
  const [first, second] = [fine, coarse].map((style) => ticks.map(new Intl.DateTimeFormat(undefined, style).format));
  return first.map((label, at) => second[at] === second[at - 1] ? label : `${label}\n${second[at]}`);
}

export function timeSeries() {
  const { format } = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
  return { label: "time", value: (_, time) => time === null ? "–" : format(time) };
}

export function line(label, colourName, more = {}) {
  const value = (_, value) => formatNumber(value);
  return { label, stroke: () => colour(colourName), width: 1.5, points: { show: false }, value, ...more };
}

/** Draws a chart with a heading at the end of a holder. `x` and `y` add to its axes. */
export function addPlot(holder, { heading, height, x = {}, y = {}, ...options }, data) {
  const box = holder.appendChild(document.createElement("div"));
  box.appendChild(document.createElement("h3")).textContent = heading;
  const rule = { stroke: () => colour("--line"), width: 1 };
  const axis = { stroke: () => colour("--faint"), font: FONT, grid: rule, ticks: { ...rule, size: 4 } };
  const values = (_, ticks) => ticks.map((tick) => formatNumber(tick, 7));
  const size = (_, labels) => 16 + 7 * Math.max(4, ...(labels ?? []).map(({ length }) => length));
  const axes = [{ ...axis, size: 30, ...x }, { ...axis, values, size, space: 26, ...y }];
  const plot = new uPlot(
    { width: box.clientWidth, height, axes, ms: 1, padding: [8, 26, 0, 0], ...options },
    data,
    box,
  );
  plot.over.setAttribute("role", "img");
  plot.over.setAttribute("aria-label", heading);

  const resizing = new ResizeObserver(() => box.clientWidth && plot.setSize({ width: box.clientWidth, height }));
  const recolour = () => plot.redraw(false, true);
  resizing.observe(box);
  DARK.addEventListener("change", recolour);
  (plot.hooks.destroy ??= []).push(() => {
    resizing.disconnect();
    DARK.removeEventListener("change", recolour);
    box.remove();
  });
  return plot;
}

/** A scale that holds some values, with a little room around them. */
export function rangeOf(values) {
  const known = values.filter(Number.isFinite);
  if (known.length === 0) return [0, 1];
  const [low, high] = [Math.min(...known), Math.max(...known)];
  const room = (high - low) / 12 || Math.abs(high) / 10 || 1;
  return [low >= 0 ? Math.max(0, low - room) : low - room, high + room];
}

export function withUnit(heading, unit) {
  return unit ? `${heading} (${unit})` : heading;
}
