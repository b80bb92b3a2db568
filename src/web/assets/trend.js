// A machine's history, from ten minutes to a year.
import { addPlot, colour, line, rangeOf, SERIES_COLOURS, timeLabels, timeSeries, withUnit } from "./plot.js";
import { addressOf, ask, repeat } from "./requests.js";
import { BAND_ROOM, drawIncidents, drawLimits, drawModes, keyOf } from "./trend_marks.js";

const HOUR_MS = 3_600_000;
const [SHORTEST_MS, LONGEST_MS] = [HOUR_MS / 6, 400 * 24 * HOUR_MS];
const REFRESH_MS = 5000;

export function start(figure, { channel, views }) {
  const [chooser, holder, caption] = ["select", ".plots", "figcaption"].map((selector) =>
    figure.querySelector(selector)
  );
  const spans = [...figure.querySelectorAll("[data-hours]")];
  // With no end it follows the present, which is the gateway's, whatever this browser's clock says.
  let [length, end] = [HOUR_MS * spans.find((span) => span.ariaPressed === "true").dataset.hours, undefined];
  let [present, latestRequest, loadedAt] = [Date.now(), 0, 0];
  let plot, shown;

  const load = async () => {
    const thisRequest = ++latestRequest;
    const view = views[chooser?.selectedIndex ?? 0];
    const address = addressOf("api/trend");
    const range = [["seconds", Math.round(length / 1000)], ...end ? [["to", Math.round(end)]] : []];
    address.search = new URLSearchParams([
      ["channel", channel],
      ...range,
      ...view.fields.map((name) => ["field", name]),
    ]);
    const trend = await ask(address).catch((error) => error);
    if (thisRequest !== latestRequest) return;
    if (trend instanceof Error) return void (caption.textContent = `${trend.message}.`);
    if (!end) present = trend.to;
    // A machine's first minutes would be a sliver at the edge of an hour.
    if (thisRequest === 1 && trend.starts[0] > trend.to - SHORTEST_MS / 2) return show(SHORTEST_MS, Infinity);
    loadedAt = performance.now();
    const isNewView = shown?.view !== view;
    shown = { view, trend, ...columnsOf(trend, view) };
    if (isNewView) {
      plot?.destroy();
      plot = addPlot(holder, optionsOf(view, () => shown, show), shown.data);
    }
    plot.setData(shown.data);
    caption.replaceChildren(...keyOf(trend, view));
  };

  const show = (wantedLength, middle) => {
    length = Math.max(SHORTEST_MS, Math.min(wantedLength, LONGEST_MS));
    end = middle + length / 2 < present - length / 100 ? Math.max(middle + length / 2, length) : undefined;
    for (const span of spans) span.ariaPressed = String(!end && HOUR_MS * span.dataset.hours === length);
    load();
  };

  figure.addEventListener("click", ({ target: { dataset: { hours, move } } }) => {
    const middle = (end ?? present) - length / 2;
    if (hours) show(HOUR_MS * hours, Infinity);
    else if (move === "in" || move === "out") show(move === "in" ? length / 2 : 2 * length, end ? middle : Infinity);
    else if (move) show(length, middle + (move === "later" ? length : -length) / 2);
  });
  figure.addEventListener(
    "dblclick",
    ({ target }) => target.matches(".u-over") && show(4 * length, (end ?? present) - length / 2),
  );
  chooser?.addEventListener("change", load);
  // A year is much to read, and changes slowly.
  repeat(figure, REFRESH_MS, () => (!shown || !end && performance.now() - loadedAt > length / 2000) && load());
}

/** uPlot breaks a line at null, and joins it across undefined: here, a slow sensor's minutes without a reading. */
function columnsOf({ starts, ends, to, fields }, { measure }) {
  const buckets = starts.flatMap((start, at) => at > 0 && start > ends[at - 1] ? [null, at] : [at]);
  const times = buckets.map((at, place) =>
    at === null ? ends[buckets[place - 1]] : (starts[at] + Math.min(ends[at], to)) / 2
  );
  const column = (values) => buckets.map((at) => at === null ? null : values[at] ?? undefined);
  const keys = measure === "value" ? ["mean", "highest", "lowest"] : [measure];
  return {
    buckets,
    data: [times, ...fields.flatMap((field) => keys.map((key) => column(field[key]))), buckets.map(() => null)],
  };
}

function optionsOf(view, current, show) {
  const { label, unit, measure, fields, limits } = view;
  const hasRange = measure === "value";
  const edge = (name) => line(name, "--line", { width: 0, class: "edge" });
  const series = fields.flatMap((field, at) => [
    line(field, SERIES_COLOURS[at], {
      points: { show: true, size: 5, filter: lonePoints, fill: () => colour(SERIES_COLOURS[at]) },
    }),
    ...hasRange ? [edge("highest"), edge("lowest")] : [],
  ]);
  const modeAt = (_, __, ___, place) => current().trend.modes[current().buckets[place]] ?? "–";
  const zoomToSelection = (plot) => {
    const { left, width } = plot.select;
    if (width < 5) return;
    const [from, to] = [left, left + width].map((position) => plot.posToVal(position, "x"));
    plot.setSelect({ width: 0, height: 0 }, false);
    show(to - from, (from + to) / 2);
  };
  return {
    heading: withUnit(label, unit),
    height: 280,
    x: { size: 44 + BAND_ROOM, gap: BAND_ROOM, space: 70, values: timeLabels, ticks: { show: false } },
    scales: {
      x: { range: () => [current().trend.from, current().trend.to] },
      y: { range: (_, low, high) => rangeOf([low, high, ...limits, ...hasRange ? [] : [0]]) },
    },
    series: [timeSeries(), ...series, { label: "mode", value: modeAt, class: "plain" }],
    bands: hasRange
      ? fields.map((_, at) => ({ series: [3 * at + 2, 3 * at + 3], fill: () => `${colour(SERIES_COLOURS[at])}30` }))
      : [],
    cursor: { drag: { setScale: false }, bind: { dblclick: () => null } },
    hooks: {
      drawClear: [(plot) => drawIncidents(plot, current().trend)],
      draw: [(plot) => drawLimits(plot, limits), (plot) => drawModes(plot, current().trend)],
      setSelect: [zoomToSelection],
    },
  };
}

/** Those that no line reaches. */
function lonePoints({ data }, series) {
  const values = data[series];
  return [...values.keys()].filter((at) =>
    Number.isFinite(values[at]) && ![values[at - 1], values[at + 1]].some(Number.isFinite)
  );
}
