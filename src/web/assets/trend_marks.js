// What is drawn on and under a trend: incidents, bounds and the band of modes.
import { colour, formatNumber } from "./plot.js";

const [BAND_GAP, BAND_HEIGHT] = [6, 14];
export const BAND_ROOM = BAND_GAP + BAND_HEIGHT + 6;
const RUNNING_COLOURS = ["--teal", "--violet", "--orange", "--pink", "--blue", "--green", "--wait"];
/** A mode keeps its colour through a change of span. */
const running = [];

export function drawIncidents(plot, { incidents, to }) {
  const { ctx, bbox: { top, height } } = plot;
  for (const { raisedAt, closedAt } of incidents) {
    const [left, width] = stretchOf(plot, Date.parse(raisedAt), closedAt ? Date.parse(closedAt) : to);
    fill(ctx, `${colour("--bad")}1c`, left, top, width, height);
    fill(ctx, colour("--bad"), left, top, Math.max(width, 3 * devicePixelRatio), 4 * devicePixelRatio);
  }
}

export function drawLimits(plot, limits) {
  const { ctx, bbox: { left, width } } = plot;
  ctx.save();
  Object.assign(ctx, { strokeStyle: colour("--bad"), lineWidth: devicePixelRatio });
  ctx.setLineDash([6 * devicePixelRatio, 4 * devicePixelRatio]);
  for (const limit of limits) ctx.stroke(new Path2D(`M${left} ${plot.valToPos(limit, "y", true)}h${width}`));
  ctx.restore();
}

/** Grey where the machine was idle, and filled with a mode's colour as high as the share of the time that it ran. */
export function drawModes(plot, { starts, ends, modes, seconds, runningSeconds }) {
  const { ctx, bbox } = plot;
  const [top, height] = [bbox.top + bbox.height + BAND_GAP * devicePixelRatio, BAND_HEIGHT * devicePixelRatio];
  const colours = new Map([...RUNNING_COLOURS, "--idle"].map((name) => [name, colour(name)]));
  starts.forEach((start, at) => {
    if (modes[at] === null) return;
    const [left, width] = stretchOf(plot, start, ends[at]);
    fill(ctx, colours.get("--idle"), left, top, width, height);
    if (runningSeconds[at] === 0) return;
    const ran = Math.max(height * runningSeconds[at] / seconds[at], 2 * devicePixelRatio);
    fill(ctx, colours.get(colourOfMode(modes[at])), left, top + height - ran, width, ran);
  });
}

/** The caption: what each mark means. */
export function keyOf({ starts, modes, seconds, runningSeconds, incidents }, { limits }) {
  if (starts.length === 0) return ["Nothing was recorded in this time."];
  const ran = new Set(modes.filter((mode, at) => mode !== null && runningSeconds[at] > 0));
  return [
    ...Array.from(ran, (mode) => keyItem(mode, colourOfMode(mode))),
    ...seconds.some((known, at) => known > runningSeconds[at]) ? [keyItem("at rest", "--idle")] : [],
    ...incidents.length > 0 ? [keyItem("incident", "--bad")] : [],
    ...limits.map((limit) => keyItem(`bound at ${formatNumber(limit)}`, "--bad", "dashed")),
  ];
}

function keyItem(text, colourName, shape = "") {
  const item = Object.assign(document.createElement("span"), { className: `key ${shape}`, textContent: text });
  item.style.setProperty("--tone", `var(${colourName})`);
  return item;
}

function colourOfMode(mode) {
  if (!running.includes(mode)) running.push(mode);
  return RUNNING_COLOURS[running.indexOf(mode) % RUNNING_COLOURS.length];
}

/** The left edge and the width of some time, in whole pixels of the canvas. */
function stretchOf(plot, from, to) {
  const { left, width } = plot.bbox;
  const [start, end] = [from, to].map((time) =>
    Math.round(Math.max(left, Math.min(plot.valToPos(time, "x", true), left + width)))
  );
  return [start, Math.max(end - start, 1)];
}

function fill(ctx, style, ...rectangle) {
  ctx.save();
  ctx.fillStyle = style;
  ctx.fillRect(...rectangle);
  ctx.restore();
}
