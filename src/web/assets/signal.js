// A spectrum and a waveform: live, or an incident's beside the usual ones.
import { addPlot, colour, formatNumber, line, rangeOf, timeLabels, timeSeries, withUnit } from "./plot.js";
import { addressOf, ask, repeat } from "./requests.js";

const LIVE_MS = 1000;

export function start(figure, { source, fields, isLive }) {
  const [chooser, pause, holder, caption] = ["select", "[data-pause]", ".plots", "figcaption"]
    .map((selector) => figure.querySelector(selector));
  let [plots, layout, latestRequest] = [[], "", 0];

  const load = async () => {
    const thisRequest = ++latestRequest;
    const address = addressOf(source);
    address.searchParams.set("field", fields[chooser?.selectedIndex ?? 0]);
    const answer = await ask(address).catch((error) => error);
    if (thisRequest !== latestRequest) return;
    if (!answer || answer instanceof Error) {
      caption.textContent = answer ? `${answer.message}.` : "No sample has come since judder started.";
      return;
    }
    const panels = panelsOf(answer, isLive);
    const wanted = JSON.stringify(panels.map(({ options }) => [options.heading, options.series[0].label]));
    if (wanted !== layout) {
      for (const plot of plots) plot.destroy();
      [plots, layout] = [panels.map(({ options, data }) => addPlot(holder, options, data)), wanted];
    } else panels.forEach(({ data }, at) => plots[at].setData(data));
    caption.textContent = `${isLive ? "Pause, and drag" : "Drag"} across a chart to zoom. Double-click to zoom out.`;
  };

  chooser?.addEventListener("change", load);
  pause?.addEventListener("click", () => pause.ariaPressed = String(pause.ariaPressed !== "true"));
  if (isLive) repeat(figure, LIVE_MS, () => pause.ariaPressed === "true" || load());
  else load();
}

function panelsOf({ field, unit, now, usual, spectrum }, isLive) {
  const nowColour = isLive ? "--blue" : "--bad";
  const kind = now.times ? "Readings" : "Waveform";
  // One scale for both, or a tripled level would look the same.
  const range = usual ? rangeOf([...now.values, ...usual.values]) : (_, low, high) => rangeOf([low, high]);
  const trace = (name, clip, colourName) =>
    tracePanel(withUnit(`${kind} of ${field}${usual ? `, ${name}` : ""}`, unit), field, clip, colourName, range);
  return [
    spectrum && spectrumPanel(withUnit(`Spectrum of ${field}, RMS`, unit), spectrum, now.rateHz, nowColour),
    usual && trace("usual", usual, "--blue"),
    trace("now", now, nowColour),
  ].filter(Boolean);
}

function inUnit(unit) {
  return (_, value) => formatNumber(value) + (value === null ? "" : unit);
}

function spectrumPanel(heading, { frequencies, now, usual }, rateHz, nowColour) {
  const unit = rateHz ? " Hz" : "";
  const across = { label: rateHz ? "frequency" : "cycles a sample", value: inUnit(unit) };
  const filled = (label, name) => line(label, name, { fill: () => `${colour(name)}22` });
  return {
    data: [frequencies, now, ...usual ? [usual] : []],
    options: {
      heading,
      height: 200,
      x: { values: (_, ticks) => ticks.map((tick) => formatNumber(tick) + unit), space: 70 },
      scales: { x: { time: false }, y: { range: (_, __, high) => rangeOf([0, high]) } },
      series: [across, filled("now", nowColour), ...usual ? [filled("usual", "--blue")] : []],
    },
  };
}

function tracePanel(heading, field, { values, times, rateHz }, colourName, range) {
  // Readings that came together share a time, and would hide each other.
  const isTimed = times?.every((time, at) => at === 0 || time > times[at - 1]) ?? false;
  const perSecond = times ? undefined : rateHz;
  const unit = perSecond ? " s" : "";
  const across = isTimed ? timeSeries() : { label: perSecond ? "time" : "sample", value: inUnit(unit) };
  const plainLabels = (_, ticks) => ticks.map((tick) => formatNumber(tick) + unit);
  return {
    data: [isTimed ? times : values.map((_, at) => at / (perSecond ?? 1)), values],
    options: {
      heading,
      height: 150,
      x: isTimed ? { size: 46, space: 90, values: timeLabels } : { space: 70, values: plainLabels },
      scales: { x: { time: isTimed }, y: { range } },
      series: [across, line(field, colourName, { width: 1, points: { show: values.length < 60 } })],
    },
  };
}
