import { excerpt } from "../../common/excerpt.ts";
import { type Markup, markup } from "../../common/markup.ts";
import type { ClosingReason } from "../../condition/types.ts";
import { CLOSING_REASONS } from "../../condition/wording.ts";
import { readClip } from "../../history/clips.ts";
import { readIncident } from "../../history/incidents.ts";
import type { Clip, Entry, PastIncident } from "../../history/types.ts";
import { ifUnavailable, liveIncidents } from "../api/incidents.ts";
import { Refusal } from "../responses.ts";
import type { Visit } from "../site.ts";
import { incidentButtons } from "./buttons.ts";
import { evidenceChart } from "./charts.ts";
import { KINDS } from "./incident_parts.ts";
import { page, section, troubleBanner } from "./layout.ts";
import { address, badge, facts, machineLink, moment } from "./parts.ts";

/** One incident: what was found, the evidence, and what was done about it. */
export async function incidentPage(visit: Visit): Promise<Markup> {
  const { report, query, history, readOnly } = visit;
  const id = query.get("id") ?? "";
  const stored = await history.readLatest((database) => ({
    ...readIncident(database, id),
    now: readClip(database, id, "now"),
    usual: readClip(database, id, "usual"),
  })).catch(ifUnavailable(undefined));
  const live = liveIncidents(report).find(({ incident }) => incident === id);
  const incident = live ?? stored?.incident;
  if (!incident) throw new Refusal(404, report.historyProblem ?? `The history has no incident ${excerpt(id)}`);
  const { summary, status, kind, channel, changedAt, closedAt, reason } = incident;
  const about = facts({
    Machine: machineLink(channel),
    Status: badge(status),
    Kind: KINDS[kind],
    "Began about": changedAt !== null && moment(changedAt),
    Opened: moment((stored?.incident ?? incident).raisedAt),
    Closed: closedAt !== null && moment(closedAt),
    Outcome: reason && CLOSING_REASONS[reason],
  });
  const actions = readOnly ? markup`<small>${readOnly}.</small>` : incidentButtons(incident);
  const story = stored?.events ?? [];
  const content = markup`${troubleBanner(report)}
    <div data-key="head"><h1>${summary}</h1>${about}${live && markup`<div class="actions">${actions}</div>`}</div>
    ${evidence(incident, stored?.now, stored?.usual)}
    ${story.length > 0 && section("What happened", markup`<ol class="story">${story.map(storyItem)}</ol>`)}`;
  return page(report, { title: `${channel}: ${summary}`, section: "Incidents" }, content);
}

function evidence({ incident, field, kind }: PastIncident, now: Clip | undefined, usual: Clip | undefined): Markup {
  if (!now) return section("The signal", markup`<p>No clip of the signal is kept for this incident.</p>`, "evidence");
  const download = (role: string, text: string): Markup =>
    markup`<a href="${address("api/clip", { incident, role })}" download>${text}</a>`;
  const taken = moment(now.endedAt);
  const basis = usual
    ? markup`“Now” is from ${taken}. “Usual” is the mode “${usual.mode ?? ""}”, from ${moment(usual.endedAt)}.`
    : markup`This is from ${taken}. No healthy clip had been kept by then, to set beside it.`;
  const usualLink = usual && download("usual", "Download the usual clip (CSV)");
  const content = markup`${evidenceChart(incident, now.fields, field, now.endedAt)}<p><small>${basis}</small></p>
    <p class="links">${download("now", "Download the clip (CSV)")} ${usualLink}</p>`;
  const title = kind === "silent" ? "Its last samples" : usual ? "Usual against now" : "The signal";
  return section(title, content, "evidence");
}

function storyItem({ at, what, text }: Entry): Markup {
  const detail = what === "closed" ? CLOSING_REASONS[text as ClosingReason] : what !== "acknowledged" && text;
  const event = what[0].toUpperCase() + what.slice(1);
  return markup`<li><small>${moment(at)}</small> <span><b>${event}</b>${detail && `: ${detail}`}</span>`;
}
