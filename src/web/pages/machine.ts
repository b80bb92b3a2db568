import { excerpt } from "../../common/excerpt.ts";
import { formatDuration, formatRate } from "../../common/format.ts";
import { type Markup, markup } from "../../common/markup.ts";
import type { Bound } from "../../condition/types.ts";
import { ifUnavailable } from "../api/incidents.ts";
import { readIncidents } from "../../history/incidents.ts";
import { Refusal } from "../responses.ts";
import type { Visit } from "../site.ts";
import { amount, unitOfField } from "../../condition/units.ts";
import { machineButtons, renameButton } from "./buttons.ts";
import { liveChart, trendChart } from "./charts.ts";
import { detectorDetails } from "./detector_details.ts";
import { byUrgency, incidentCard, incidentTable } from "./incident_parts.ts";
import { page, section, troubleBanner } from "./layout.ts";
import { address, conditionBadge, doubtsOf, facts, moment, presentLevel, runningToday, type Shown } from "./parts.ts";

const PAST_INCIDENTS = 5;
const MOST_FIELDS = 12;

/** One machine: how it is, how it has been, and what it knows. */
export async function machinePage(visit: Visit): Promise<Markup> {
  const { report, query, history, readOnly } = visit;
  const name = query.get("name") ?? "";
  const filter = { channel: name, status: "closed", limit: PAST_INCIDENTS } as const;
  const past = await history.readLatest((database) => readIncidents(database, filter)).catch(ifUnavailable([]));
  const channel = report.channels.find((channel) => channel.name === name && !channel.isRemoved);
  if (!channel) {
    throw new Refusal(404, `There is no machine named ${excerpt(name)}. One appears with its sensor's first sample`);
  }
  const condition = channel.condition();
  const shown = { channel, condition };
  const { bounds = [], modes } = channel.config;
  const links = markup`<p class="links"><a href="${address("incidents", { channel: name })}">All its incidents</a>
    <a href="${address("log", { channel: name })}">Its log of changes and commands</a></p>`;
  const actions = readOnly
    ? markup`<p><small>${readOnly}.</small></p>`
    : markup`<div class="actions">${machineButtons(name, condition, modes !== false)}</div>`;
  const boundItems = bounds.map((bound) => markup`<li>${describeBound(bound)}`);
  const content = markup`${troubleBanner(report)}
    <div data-key="head"><h1>${name} ${conditionBadge(shown)}</h1>${headlineFacts(shown)}
    ${doubtsOf(condition).map((doubt) => markup`<p class="note">${doubt}.</p>`)}
    ${byUrgency(condition.incidents).map((incident) => incidentCard(visit, incident, false))}</div>
    ${section("Trend", trendChart(shown))}
    ${section("Live", markup`${liveChart(shown)}${readingsTable(shown)}`)}
    ${section("Modes", modeTable(visit, shown))}
    ${bounds.length > 0 && section("Bounds", markup`<ul>${boundItems}</ul>`)}
    ${section("Past incidents", markup`${past.length > 0 ? incidentTable(past, false) : markup`<p>None.</p>`}${links}`)}
    ${section("Manage", actions)}${detectorDetails(channel, query)}`;
  return page(report, { title: name, section: "Machines" }, content);
}

function headlineFacts(shown: Shown): Markup {
  const { channel: { rate, state, topic }, condition: { mode, modeSince, signal } } = shown;
  return facts({
    Mode: markup`${mode ?? "unknown"}${modeSince ? markup` <small>since ${moment(modeSince)}</small>` : ""}`,
    [signal === "waveform" ? "Vibration" : "Reading"]: presentLevel(shown),
    "Ran today": runningToday(shown),
    Samples: rate > 0 || state === "silent" ? formatRate(rate) : "measuring",
    Topic: markup`<code>${topic.slice(0, 200)}</code>`,
  });
}

function readingsTable({ channel: { fields, config }, condition: { readings } }: Shown): Markup | false {
  const rows = fields.slice(0, MOST_FIELDS).filter((field) => Object.hasOwn(readings, field)).map((field) => {
    const { mean, rms, peak } = readings[field];
    const cells = [mean, rms, peak].map((value) => markup`<td>${amount(value, unitOfField(field, config.unit))}`);
    return markup`<tr><th scope="row">${field}${cells}</tr>`;
  });
  return rows.length > 0 &&
    markup`<table class="numbers"><thead><tr><th>Field<th>Mean<th>RMS<th>Peak</thead><tbody>${rows}</tbody></table>`;
}

function modeTable({ readOnly }: Visit, { channel: { name, config }, condition }: Shown): Markup {
  if (config.modes === false) return markup`<p>Modes are off, so only bounds and silence open incidents.</p>`;
  if (condition.modes.length === 0) return markup`<p>None yet.</p>`;
  const rows = condition.modes.map(({ id, name: mode, usual }) => {
    const levels = Object.entries(usual).slice(0, MOST_FIELDS)
      .map(([field, level]) =>
        markup`<span class="level"><small>${field}</small> ${amount(level, unitOfField(field, config.unit))}</span> `
      );
    const present = mode === condition.mode && markup`<span class="badge present">now</span>`;
    return markup`<tr data-key="${id}"><th scope="row">${mode} ${present}
      <td class="wide">${levels}<td class="tight">${!readOnly && renameButton(name, mode)}</tr>`;
  });
  const usual = condition.signal === "waveform" ? "Usual RMS" : "Usual reading";
  return markup`<table class="list"><thead><tr><th>Mode<th>${usual}<td></thead><tbody>${rows}</tbody></table>`;
}

function describeBound(bound: Bound): string {
  const { mode, field, measure = "value", above, below, forSeconds, longerThanSeconds, absentForSeconds } = bound;
  const either = (...parts: (string | false)[]): string => parts.filter(Boolean).join(", or ");
  if (mode !== undefined) {
    return `The mode “${mode}” must not ` + either(
      longerThanSeconds !== undefined && `last longer than ${formatDuration(longerThanSeconds)}`,
      absentForSeconds !== undefined && `stay away for ${formatDuration(absentForSeconds)}`,
    );
  }
  const unit = measure === "velocity" ? " mm/s" : "";
  const limits = either(above !== undefined && `above ${above}${unit}`, below !== undefined && `below ${below}${unit}`);
  const lasting = forSeconds ? ` for ${formatDuration(forSeconds)}` : "";
  return `The ${measure === "rms" ? "RMS" : measure} of ${field ?? "each field"} must not be ${limits}${lasting}`;
}
