import { drawChart } from "../chart/chart.ts";
import { formatCount, formatMoment } from "../common/format.ts";
import { type Markup, markup } from "../common/markup.ts";
import { agentTroubles, ago, doubtsOf, localTime, nearnessMeter, page, rateOf, stateBadge, verdict } from "./parts.ts";
import type { AgentReport, ChannelReport, PastAlarm } from "../watch/report.ts";

/** One channel's chart and recent alarms. The browser says how wide the chart may be. */
export function renderChannel(report: AgentReport, channel: ChannelReport, wantedWidth: number): Markup {
  const troubles = agentTroubles(report);
  const rejected = Object.entries(channel.rejected).map(([reason, count]) => `${formatCount(count)} ${reason}`);
  const condition = channel.condition();
  const incidents = condition.incidents.map(({ summary, status, kind, openedAt }) =>
    verdict("bad", summary, [
      `An incident of the kind ${kind}, ${status}${openedAt ? `, from ${localTime(openedAt)}` : ""}.`,
    ])
  );
  const doubts = doubtsOf(condition).map((doubt) => markup`<p class="note">${doubt}.</p>`);
  const mode = `${condition.mode ?? "unknown"}${
    condition.modeSince ? `, since ${localTime(condition.modeSince)}` : ""
  }`;
  const small = channel.smallChange;
  const content = markup`${troubles.length > 0 && verdict("bad", "The agent needs attention", troubles)}
    ${incidents}${doubts}<h1>${channel.name} ${stateBadge({ channel, condition })}</h1>
    <dl><div><dt>Mode<dd>${mode}</div><div><dt>Topic<dd><code>${
    channel.topic.slice(0, 200)
  }</code></div><div><dt>Rate<dd>${rateOf(channel)}</div>
    <div><dt>Samples<dd>${formatCount(channel.samples)}</div><div><dt>Nearness to alarm<dd>${
    nearnessMeter(channel)
  }</div>
    <div><dt>Rejected<dd>${rejected.join(", ") || "0"}</div></dl>
    ${
    small &&
    markup`<p class="note">By sample ${
      formatCount(small.sample)
    }, the ${small.view} view saw a change too small for an alarm: MMD ${
      small.mmd.toFixed(2)
    }, under a <code>minChange</code> of ${small.minChange}.</p>`
  }
    ${chartOf(channel, Math.max(280, Math.min(Math.round(wantedWidth) || 960, 2000)))}
    <h2>Recent changes</h2>
    ${
    channel.recentAlarms.length > 0 ? markup`<ul>${channel.recentAlarms.map(alarmItem)}</ul>` : markup`<p>None.</p>`
  }`;
  return page(channel.name, report.agentId, undefined, content);
}

function chartOf({ trace, recentAlarms, fields }: ChannelReport, width: number): Markup {
  if (!trace || trace.length < 2) return markup`<p>The chart starts with the next samples.</p>`;
  const { content, height } = drawChart(trace, recentAlarms, width);
  return markup`<figure><svg viewBox="0 0 ${width} ${height}" role="img" aria-label="The signal, and each view's statistic against its threshold">${content}</svg>
    <figcaption>Across: the sample's number, and the time. A solid red line is an alarm, and the dashed one before it the estimated start.
    ${
    fields.length > trace.fields.length && `The first ${trace.fields.length} of ${fields.length} fields are drawn.`
  }</figcaption></figure>`;
}

function alarmItem(alarm: PastAlarm): Markup {
  const moment = (time: string | null, sample: number): string =>
    time ? formatMoment(Date.parse(time)) : `sample ${formatCount(sample)}`;
  return markup`<li><b>${alarm.summary}</b> <small>${ago(alarm)}</small><br>
    <small>Began about ${moment(alarm.changedAt, alarm.changeSample)}; found ${
    moment(alarm.detectedAt, alarm.sample)
  } by the ${alarm.view} view.</small>`;
}
