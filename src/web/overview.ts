import { counted, formatCount } from "../common/format.ts";
import { type Markup, markup } from "../common/markup.ts";
import { agentTroubles, ago, doubtsOf, nearnessMeter, page, rateOf, type Shown, stateBadge, verdict } from "./parts.ts";
import { type AgentReport, total } from "../watch/report.ts";

/** More rows each second would cost a small gateway, and a phone, more than they tell. */
const ROWS_A_PAGE = 100;

/** The page that answers "is everything all right?". */
export function renderOverview(report: AgentReport, query: URLSearchParams): Markup {
  const search = query.get("find") ?? "";
  const controls =
    markup`<form role="search"><input type="search" name="find" value="${search}" placeholder="Find a channel" aria-label="Find a channel"></form>`;
  const channels = report.channels.map((channel) => ({ channel, condition: channel.condition() }));
  const { headline, banner } = judge(report, channels);
  const content = markup`${banner}${channels.length > 0 && channelTable(channels, search, Number(query.get("page")))}
    ${intake(report)}`;
  return page(headline, report.agentId, controls, content);
}

function judge(report: AgentReport, channels: Shown[]): { headline: string; banner: Markup } {
  const { connected, broker, filters } = report;
  const troubles = agentTroubles(report);
  const count = (test: (shown: Shown) => unknown): number => channels.filter(test).length;
  const incidents = channels.flatMap(({ condition }) => condition.incidents).length;
  const silent = count(({ channel }) => channel.state === "silent");
  const learning = count(({ condition }) => condition.learning);
  const modeless = count(({ condition }) => !condition.learning && condition.modes.length === 0);
  const warned = count(({ condition }) => condition.warnings.length > 0);
  const unheard = filters.filter(({ delivered }) => !delivered).length;
  const bad = [
    !connected ? "No connection to the broker" : troubles.length > 0 && "The agent needs attention",
    incidents > 0 && `${counted(incidents, "open incident")}`,
    silent > 0 && `${counted(silent, "channel")} silent`,
  ].filter(Boolean);
  // Each of these is a reason why no news need not be good news.
  const doubts = [
    learning > 0 && `${counted(learning, "channel")} learning what is normal`,
    warned > 0 && `${counted(warned, "channel")} with a bound in doubt`,
    unheard > 0 && `${counted(unheard, "subscription")} with nothing yet`,
    modeless > 0 && `${counted(modeless, "channel")} with modes off`,
  ].filter(Boolean);
  const [tone, headline] = bad.length > 0
    ? ["bad", bad.join(" · ")] as const
    : channels.length === 0
    ? ["wait", "Waiting for the first sample"] as const
    : doubts.length > 0
    ? ["wait", `No incident · ${doubts.join(" · ")}`] as const
    : ["good", "All is well"] as const;
  const link = connected ? `Connected to ${broker}, with ${counted(channels.length, "channel")}.` : "";
  return { headline, banner: verdict(tone, headline, [...troubles, link]) };
}

function channelTable(channels: Shown[], search: string, wantedPage: number): Markup {
  const urgency = ({ channel, condition: { incidents } }: Shown): number =>
    Math.max(Number(channel.state === "silent"), ...incidents.map(({ status }) => status === "open" ? 2 : 1));
  // Padding the numbers puts fan-2 before fan-10.
  const found = channels.filter(({ channel }) => channel.name.toLowerCase().includes(search.trim().toLowerCase()))
    .map((row) => ({
      row,
      urgency: urgency(row),
      key: row.channel.name.replace(/\d+/g, (digits) => digits.padStart(9, "0")),
    }))
    .sort((first, second) => second.urgency - first.urgency || (first.key < second.key ? -1 : 1));
  const pages = Math.ceil(found.length / ROWS_A_PAGE);
  const shown = Math.max(1, Math.min(Math.floor(wantedPage) || 1, pages));
  const link = (to: number, text: string): Markup | false =>
    to >= 1 && to <= pages &&
    markup`<a href="?${new URLSearchParams({ find: search, page: String(to) }).toString()}">${text}</a>`;
  if (found.length === 0) return markup`<p>No channel has “${search}” in its name.</p>`;
  return markup`<table class="channels"><thead><tr><th>Channel<th>Condition<th>Mode<th>Rate<th>Nearness to alarm<th>Rejected<th>News</thead>
    <tbody>${
    found.slice((shown - 1) * ROWS_A_PAGE, shown * ROWS_A_PAGE).map(({ row }) => channelRow(row))
  }</tbody></table>
    ${
    pages > 1 &&
    markup`<nav>${link(shown - 1, "Previous")}<span>Page ${shown} of ${pages}, those that need attention first</span>${
      link(shown + 1, "Next")
    }</nav>`
  }`;
}

function channelRow(row: Shown): Markup {
  const { channel, condition } = row;
  const [last] = channel.recentAlarms;
  const [doubt] = doubtsOf(condition);
  const news = condition.incidents.at(-1)?.summary ??
    markup`<small>${doubt ?? (last ? `${last.summary}, ${ago(last)}` : "None")}</small>`;
  return markup`<tr class="${condition.incidents.length > 0 ? "alarmed" : ""}">
    <th><a href="channel?name=${encodeURIComponent(channel.name)}">${channel.name}</a><td>${stateBadge(row)}
    <td data-label="Mode">${condition.mode ?? "unknown"}<td data-label="Rate">${rateOf(channel)}<td>${
    nearnessMeter(channel)
  }
    <td data-label="Rejected">${formatCount(total(channel.rejected))}<td>${news}</tr>`;
}

/** What is subscribed and what was rejected; and before any sample has come, what to check. */
function intake({ filters, messages, rejected, rejectionExamples, channels, broker }: AgentReport): Markup {
  const reasons = Object.entries(rejectionExamples) as [keyof typeof rejected, string][];
  const advice = messages > 0
    ? markup`<li>Messages arrive, but none has given a sample. Compare the reasons above with the channel's <code>fields</code> and <code>format</code>.`
    : markup`<li>Is the sensor on, and publishing to ${broker}? A slow one may take minutes.
      <li>Does its topic match a filter above? Letter case counts.
      <li>Do the broker's access rules let this user read it?`;
  return markup`<h2>Subscriptions</h2>
    <ul>${
    filters.slice(0, 50).map(({ filter, delivered }) =>
      markup`<li><code>${filter}</code> <small>${delivered ? "has delivered" : "nothing yet"}</small>`
    )
  }
    ${filters.length > 50 && markup`<li>and ${filters.length - 50} more`}</ul>
    ${
    reasons.length > 0 && markup`<h2>Rejected input</h2>
      <ul>${
      reasons.map(([reason, example]) =>
        markup`<li><b>${formatCount(rejected[reason]!)} ${reason}</b><br><small>${example}</small>`
      )
    }</ul>`
  }
    ${
    channels.length === 0 && markup`<h2>What to check</h2>
      <ul>${advice}<li><code>judder discover --url ${broker}</code> lists what is published, and prints a config for it.</ul>`
  }`;
}
