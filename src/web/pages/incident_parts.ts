import { type Markup, markup } from "../../common/markup.ts";
import type { Incident, IncidentKind } from "../../condition/types.ts";
import { CLOSING_REASONS } from "../../condition/wording.ts";
import type { PastIncident } from "../../history/types.ts";
import type { Visit } from "../site.ts";
import { incidentButtons } from "./buttons.ts";
import { address, badge, machineLink, moment } from "./parts.ts";

export const KINDS: Record<IncidentKind, string> = {
  unfamiliar: "Unfamiliar behaviour",
  shock: "Shock",
  bound: "Out of bounds",
  silent: "Silent sensor",
};

/** Those that nobody knows of first, and a machine's trouble before a sensor's. Among equals, the newest. */
export function byUrgency(incidents: readonly Incident[]): Incident[] {
  const rank = ({ status, kind }: Incident): number => 2 * Number(status !== "open") + Number(kind === "silent");
  const opened = ({ openedAt }: Incident): number => Date.parse(openedAt ?? "") || 0;
  return incidents.toSorted((first, second) => rank(first) - rank(second) || opened(second) - opened(first));
}

/** An incident that is not closed, with what can be done about it. */
export function incidentCard({ readOnly }: Visit, incident: Incident, namesMachine: boolean): Markup {
  const { incident: id, status, kind, channel, openedAt } = incident;
  return markup`<article class="card ${status}" data-key="${id}"><div>
    <p>${namesMachine && markup`<b>${machineLink(channel)}</b>`} ${badge(status)}
    <small>${KINDS[kind]}${openedAt ? markup`, since ${moment(openedAt)}` : ""}</small></p>
    <p class="summary">${incidentLink(incident)}</p></div>
    ${!readOnly && markup`<div class="actions">${incidentButtons(incident)}</div>`}</article>`;
}

export function incidentTable(incidents: readonly PastIncident[], namesMachine: boolean): Markup {
  const machine = ({ channel }: Incident): Markup => markup`<th scope="row">${machineLink(channel)}`;
  const rows = incidents.map((incident) =>
    markup`<tr data-key="${incident.incident}">${namesMachine && machine(incident)}
      <td class="tight">${badge(incident.status)}<td class="wide">${incidentLink(incident)}
      <td class="tight"><small>${moment(incident.raisedAt)}</small>
      <td><small>${incident.reason && CLOSING_REASONS[incident.reason]}</small></tr>`
  );
  return markup`<table class="list"><thead><tr>${namesMachine && markup`<th>Machine`}
    <th>Status<th>What<th>Opened<th>Outcome</thead><tbody>${rows}</tbody></table>`;
}

function incidentLink({ incident, summary }: Incident): Markup {
  return markup`<a href="${address("incident", { id: incident })}">${summary}</a>`;
}
