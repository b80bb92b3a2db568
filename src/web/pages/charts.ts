// The frames that the script draws charts in. It leaves what is inside one alone, until its settings change.
import { type Markup, markup } from "../../common/markup.ts";
import type { Bound } from "../../condition/types.ts";
import { HOUR_MS } from "../../history/types.ts";
import { MOST_TREND_FIELDS } from "../api/trend.ts";
import { unitName, unitOfField } from "../../condition/units.ts";
import { address, type Shown } from "./parts.ts";

const SPANS = { Hour: 1, Day: 24, Week: 7 * 24, Month: 30 * 24, Year: 365 * 24 };
const MOVES = [["Show", "earlier", "‹"], ["Zoom", "in", "+"], ["Zoom", "out", "−"], ["Show", "later", "›"]];
const MEASURES = { rms: "RMS vibration", peak: "Peak", value: "Mean and range" };

/** One thing that the trend can show. */
interface View {
  label: string;
  measure: keyof typeof MEASURES;
  fields: readonly string[];
}

export function trendChart({ channel: { name, fields, config, record }, condition: { signal } }: Shown): Markup {
  const views = viewsOf(fields, signal === "waveform").map((view) => ({
    ...view,
    unit: unitName(unitOfField(view.fields[0], config.unit)),
    limits: limitsOn(view, config.bounds ?? []),
  }));
  const isYoung = (record!.smallTrend.points[0]?.time ?? Infinity) > Date.now() - HOUR_MS;
  const chosen = isYoung ? "Hour" : "Day";
  const spans = Object.entries(SPANS).map(([label, hours]) =>
    markup`<button type="button" data-hours="${hours}" aria-pressed="${String(label === chosen)}">${label}</button>`
  );
  const moves = MOVES.map(([verb, move, sign]) =>
    markup`<button type="button" data-move="${move}" aria-label="${verb} ${move}">${sign}</button>`
  );
  const controls = markup`${chooser("What to show", views.map(({ label }) => label))}
    <div role="group" aria-label="Span">${spans}</div><div role="group" aria-label="Zoom and move">${moves}</div>`;
  return frame("trend", { channel: name, views }, controls);
}

export function liveChart({ channel: { name, fields } }: Shown): Markup {
  const pause = markup`<button type="button" data-pause aria-pressed="false">Pause</button>`;
  const settings = { source: address("api/live", { channel: name }), fields, isLive: true };
  return frame("signal", settings, markup`${chooser("Field", fields)}${pause}`);
}

export function evidenceChart(
  incident: string,
  fields: readonly string[],
  first: string | undefined,
  version: number,
): Markup {
  return frame(
    "signal",
    { source: address("api/evidence", { incident }), fields, version },
    chooser("Field", fields, first),
  );
}

function frame(chart: string, settings: object, controls: Markup | false): Markup {
  return markup`<figure data-chart="${chart}" data-key="${chart}" data-settings="${JSON.stringify(settings)}">
    <div class="controls">${controls}</div><div class="plots"></div><figcaption>Loading…</figcaption></figure>`;
}

function chooser(label: string, options: readonly string[], chosen?: string): Markup | false {
  const items = options.map((option) => markup`<option ${option === chosen && "selected"}>${option}</option>`);
  return options.length > 1 && markup`<select aria-label="${label}">${items}</select>`;
}

/** A waveform's fields are alike, and share a chart. Readings may be of anything, and each has its own. */
function viewsOf(fields: readonly string[], isWaveform: boolean): View[] {
  if (!isWaveform) return fields.map((field) => ({ label: field, measure: "value", fields: [field] }));
  const groups = Array.from(
    { length: Math.ceil(fields.length / MOST_TREND_FIELDS) },
    (_, at) => fields.slice(at * MOST_TREND_FIELDS, (at + 1) * MOST_TREND_FIELDS),
  );
  return groups.flatMap((group) =>
    (Object.keys(MEASURES) as View["measure"][]).map((measure) => ({
      label: MEASURES[measure] + (groups.length > 1 ? `, ${group[0]} to ${group.at(-1)}` : ""),
      measure,
      fields: group,
    }))
  );
}

function limitsOn({ measure, fields }: View, bounds: readonly Bound[]): number[] {
  return bounds.filter((bound) => (bound.measure ?? "value") === measure && fields.includes(bound.field ?? fields[0]))
    .flatMap(({ above, below }) => [above, below]).filter((limit) => limit !== undefined);
}
