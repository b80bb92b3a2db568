import { counted } from "../../common/format.ts";
import { type Markup, markup } from "../../common/markup.ts";
import type { AgentReport } from "../../watch/report.ts";
import type { Visit } from "../site.ts";
import { byUrgency, incidentCard } from "./incident_parts.ts";
import { intake } from "./intake.ts";
import { agentTroubles, page, section, verdict } from "./layout.ts";
import { machineTable } from "./machine_table.ts";
import type { Shown } from "./parts.ts";

/** After a power cut every sensor has an incident, and the machines must still be within reach. */
const MOST_CARDS = 5;

/** The page that answers "what needs me?". */
export function overviewPage(visit: Visit): Markup {
  const { report, query } = visit;
  const search = query.get("find") ?? "";
  const controls = markup`<form role="search">
    <input type="search" name="find" value="${search}" placeholder="Find a machine" aria-label="Find a machine"></form>`;
  const channels = report.channels.map((channel) => ({ channel, condition: channel.condition() }));
  const found = channels.filter(({ channel }) => channel.name.toLowerCase().includes(search.trim().toLowerCase()));
  const { headline, banner } = judge(report, channels);
  const table = found.length > 0
    ? machineTable(found, search, Number(query.get("page")))
    : markup`<p>No machine has “${search}” in its name.</p>`;
  const machines = channels.length > 0 && section("Machines", table);
  const content = markup`${banner}${cards(visit, found)}${machines}${intake(report)}`;
  return page(report, { title: headline, section: "Machines", controls }, content);
}

function cards(visit: Visit, channels: Shown[]): Markup {
  const incidents = byUrgency(channels.flatMap(({ condition }) => condition.incidents));
  const more = incidents.length - MOST_CARDS;
  const first = incidents.slice(0, MOST_CARDS).map((incident) => incidentCard(visit, incident, true));
  return markup`<div data-key="cards">${first}
    ${more > 0 && markup`<p><a href="incidents?status=unclosed">${counted(more, "more incident")}</a></p>`}</div>`;
}

function judge(report: AgentReport, channels: Shown[]): { headline: string; banner: Markup } {
  const { connected, broker, filters } = report;
  const troubles = agentTroubles(report);
  const count = (test: (shown: Shown) => unknown): number => channels.filter(test).length;
  const incidents = channels.flatMap(({ condition }) => condition.incidents);
  const known = incidents.filter(({ status }) => status === "acknowledged").length;
  const silent = count(({ channel }) => channel.state === "silent");
  const learning = count(({ condition }) => condition.learning);
  const modeless = count(({ condition }) => !condition.learning && condition.modes.length === 0);
  const warned = count(({ condition }) => condition.warnings.length > 0);
  const unheard = filters.filter(({ delivered }) => !delivered).length;
  const awaited = count(({ channel, condition }) =>
    channel.state !== "silent" && Object.keys(condition.readings).length === 0
  );
  const bad = [
    !connected ? "No connection to the broker" : troubles.length > 0 && "The agent needs attention",
    incidents.length > known && counted(incidents.length - known, "open incident"),
    known > 0 && counted(known, "acknowledged incident"),
    silent > 0 && `${counted(silent, "sensor")} silent`,
  ].filter(Boolean);
  // Each of these is a reason why no news need not be good news.
  const doubts = [
    learning > 0 && `${counted(learning, "machine")} still learning`,
    warned > 0 && `${counted(warned, "machine")} with a bound in doubt`,
    unheard > 0 && `${counted(unheard, "subscription")} with nothing yet`,
    awaited > 0 && `${counted(awaited, "sensor")} not heard from yet`,
    modeless > 0 && `${counted(modeless, "machine")} with modes off`,
  ].filter(Boolean);
  const [tone, headline] = bad.length > 0
    ? ["bad", bad.join(" · ")] as const
    : channels.length === 0
    ? ["wait", "Waiting for the first sample"] as const
    : doubts.length > 0
    ? ["wait", `No incident · ${doubts.join(" · ")}`] as const
    : ["good", "All is well"] as const;
  const link = connected ? `Connected to ${broker}, with ${counted(channels.length, "machine")}.` : "";
  return { headline, banner: verdict(tone, headline, [...troubles, link, ...report.brokerObjections]) };
}
