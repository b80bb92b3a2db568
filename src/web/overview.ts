import { counted, formatCount } from "../common/format.ts";
import { type Markup, markup } from "../common/markup.ts";
import { agentTroubles, ago, hasRecentAlarm, nearnessMeter, page, rateOf, stateBadge, verdict } from "./parts.ts";
import { type AgentReport, type ChannelReport, total } from "../watch/report.ts";

/** More rows each second would cost a small gateway, and a phone, more than they tell. */
const ROWS_A_PAGE = 100;

/** The page that answers "is everything all right?". */
export function renderOverview(report: AgentReport, query: URLSearchParams): Markup {
  const search = query.get("find") ?? "";
  const controls =
    markup`<form role="search"><input type="search" name="find" value="${search}" placeholder="Find a channel" aria-label="Find a channel"></form>`;
  const { headline, banner } = judge(report);
  const content = markup`${banner}${
    report.channels.length > 0 && channelTable(report.channels, search, Number(query.get("page")))
  }
    ${intake(report)}`;
  return page(headline, report.agentId, controls, content);
}

function judge(report: AgentReport): { headline: string; banner: Markup } {
  const { channels, connected, broker } = report;
  const troubles = agentTroubles(report);
  const count = (test: (channel: ChannelReport) => boolean): number => channels.filter(test).length;
  const [silent, learning] = ["silent", "learning"].map((wanted) => count(({ state }) => state === wanted));
  const changed = count(hasRecentAlarm);
  const bad = [
    !connected ? "No connection to the broker" : troubles.length > 0 && "The agent needs attention",
    changed > 0 && `${counted(changed, "channel")} changed in the last day`,
    silent > 0 && `${counted(silent, "channel")} silent`,
  ].filter(Boolean);
  const [tone, headline] = bad.length > 0
    ? ["bad", bad.join(" · ")] as const
    : channels.length === 0
    ? ["wait", "Waiting for the first sample"] as const
    : learning === channels.length
    ? ["wait", "Learning what is normal"] as const
    : ["good", "All is well"] as const;
  const states = `${formatCount(channels.length - silent - learning)} watching, ${formatCount(learning)} learning, ${
    formatCount(silent)
  } silent.`;
  return {
    headline,
    banner: verdict(tone, headline, [
      ...troubles,
      `${connected ? `Connected to ${broker}.` : ""} ${channels.length > 0 ? states : ""}`,
    ]),
  };
}

function channelTable(channels: ChannelReport[], search: string, wantedPage: number): Markup {
  const urgency = (channel: ChannelReport): number =>
    hasRecentAlarm(channel) ? channel.recentAlarms[0].raisedAt : Number(channel.state === "silent");
  // Padding the numbers puts fan-2 before fan-10.
  const found = channels.filter(({ name }) => name.toLowerCase().includes(search.trim().toLowerCase()))
    .map((channel) => ({
      channel,
      urgency: urgency(channel),
      key: channel.name.replace(/\d+/g, (digits) => digits.padStart(9, "0")),
    }))
    .sort((first, second) => second.urgency - first.urgency || (first.key < second.key ? -1 : 1));
  const pages = Math.ceil(found.length / ROWS_A_PAGE);
  const shown = Math.max(1, Math.min(Math.floor(wantedPage) || 1, pages));
  const link = (to: number, text: string): Markup | false =>
    to >= 1 && to <= pages &&
    markup`<a href="?${new URLSearchParams({ find: search, page: String(to) }).toString()}">${text}</a>`;
  if (found.length === 0) return markup`<p>No channel has “${search}” in its name.</p>`;
  return markup`<table class="channels"><thead><tr><th>Channel<th>State<th>Rate<th>Nearness to alarm<th>Rejected<th>Last alarm</thead>
    <tbody>${
    found.slice((shown - 1) * ROWS_A_PAGE, shown * ROWS_A_PAGE).map(({ channel }) => channelRow(channel))
  }</tbody></table>
    ${
    pages > 1 &&
    markup`<nav>${link(shown - 1, "Previous")}<span>Page ${shown} of ${pages}, those that need attention first</span>${
      link(shown + 1, "Next")
    }</nav>`
  }`;
}

function channelRow(channel: ChannelReport): Markup {
  const [last] = channel.recentAlarms;
  return markup`<tr class="${hasRecentAlarm(channel) ? "alarmed" : ""}">
    <th><a href="channel?name=${encodeURIComponent(channel.name)}">${channel.name}</a><td>${stateBadge(channel)}
    <td data-label="Rate">${rateOf(channel)}<td>${nearnessMeter(channel)}
    <td data-label="Rejected">${formatCount(total(channel.rejected))}
    <td>${last ? markup`${last.summary} <small>${ago(last)}</small>` : markup`<small>No alarm</small>`}</tr>`;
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
