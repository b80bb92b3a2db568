import { drawChart } from "../../chart/chart.ts";
import { formatCount } from "../../common/format.ts";
import { type Markup, markup } from "../../common/markup.ts";
import type { ChannelReport, PastAlarm } from "../../watch/report.ts";
import { facts, moment, timeSince } from "./parts.ts";

/** What the change detector sees. The browser says how wide the chart may be, and whether anyone looks. */
export function detectorDetails(channel: ChannelReport, query: URLSearchParams): Markup {
  const width = Math.max(280, Math.min(Math.round(Number(query.get("width"))) || 960, 2000));
  return markup`<details data-key="details"><summary>Details: the change detector</summary>
    ${query.get("details") !== "closed" && contentOf(channel, width)}</details>`;
}

function contentOf(channel: ChannelReport, width: number): Markup {
  const { smallChange: small, recentAlarms } = channel;
  const percent = Math.min(100, Math.floor(100 * Math.max(...channel.readings().map(({ nearness }) => nearness))));
  const tooSmall = small && `By sample ${formatCount(small.sample)}, the ${small.view} view saw a change too small ` +
      `for an alarm: its size is ${small.mmd.toFixed(2)}, under a minChange of ${small.minChange}.`;
  const rejected = Object.entries(channel.rejected).map(([reason, count]) => `${formatCount(count)} ${reason}`);
  const about = facts({
    "Samples in all": formatCount(channel.samples),
    Rejected: rejected.join(", ") || "0",
    "Views watching": channel.watching.join(", ") || "none",
    "Nearness to alarm":
      markup`<meter max="100" high="80" optimum="0" value="${percent}" aria-label="Nearness to an alarm"></meter> ${percent}%`,
  });
  const changes = recentAlarms.length > 0 ? markup`<ul>${recentAlarms.map(alarmItem)}</ul>` : markup`<p>None.</p>`;
  return markup`${about}${tooSmall && markup`<p class="note">${tooSmall}</p>`}${chartOf(channel, width)}
    <h2>Recent changes</h2>${changes}`;
}

function chartOf({ trace, recentAlarms, fields }: ChannelReport, width: number): Markup {
  if (!trace || trace.length < 2) return markup`<p>The chart starts with the next samples.</p>`;
  const { content, height } = drawChart(trace, recentAlarms, width);
  const cut = fields.length > trace.fields.length &&
    `The first ${trace.fields.length} of ${fields.length} fields are drawn.`;
  return markup`<figure class="drawn"><svg viewBox="0 0 ${width} ${height}" role="img" aria-label="The signal, and each view's statistic against its threshold">${content}</svg>
    <figcaption>Across: the sample's number, and the gateway's time. A solid red line is an alarm, and the dashed one before it the estimated start.
    ${cut}</figcaption></figure>`;
}

function alarmItem({ summary, raisedAt, changedAt, changeSample, detectedAt, sample, view }: PastAlarm): Markup {
  const place = (time: string | null, sample: number): Markup | string =>
    time ? moment(time) : `sample ${formatCount(sample)}`;
  const [began, found] = [place(changedAt, changeSample), place(detectedAt, sample)];
  return markup`<li><b>${summary}</b> <small>${timeSince(raisedAt)} ago</small><br>
    <small>Began about ${began}; found ${found} by the ${view} view.</small>`;
}
