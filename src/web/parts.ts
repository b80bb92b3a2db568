import { counted, formatDuration, formatMoment, formatRate } from "../common/format.ts";
import { type Markup, markup } from "../common/markup.ts";
import type { ConditionState } from "../condition/types.ts";
import type { AgentReport, ChannelReport, PastAlarm } from "../watch/report.ts";

export function ago({ raisedAt }: PastAlarm): string {
  return `${formatDuration(Math.max(0, Math.round((Date.now() - raisedAt) / 1000)))} ago`;
}

/** A channel, with its condition worked out once for the whole page. */
export interface Shown {
  channel: ChannelReport;
  condition: ConditionState;
}

export function stateBadge({ channel: { state }, condition: { condition, learning } }: Shown): Markup {
  const word = state === "silent" ? state : condition;
  return markup`<span class="badge ${word}">${word}${
    word === "learning" && ` ${Math.floor(100 * learning!.progress)}%`
  }</span>`;
}

export function localTime(iso: string): string {
  return formatMoment(Date.parse(iso));
}

/** What a channel cannot vouch for, a sentence each. */
export function doubtsOf({ learning, warnings }: ConditionState): string[] {
  const until = learning?.until ? ` until about ${localTime(learning.until).slice(0, -3)}` : "";
  return [...learning ? [`Learning what is normal${until}`] : [], ...warnings];
}

export function rateOf({ rate, state }: ChannelReport): string {
  return rate > 0 || state === "silent" ? formatRate(rate) : "measuring";
}

export function nearnessMeter(channel: ChannelReport): Markup {
  const percent = Math.min(100, Math.floor(100 * Math.max(...channel.readings().map(({ nearness }) => nearness))));
  return markup`<span class="nearness"><meter max="100" high="80" optimum="0" value="${percent}" aria-label="Nearness to an alarm"></meter>${percent}%</span>`;
}

/** What is wrong with the agent itself, a sentence each. */
export function agentTroubles(report: AgentReport): string[] {
  const { linkProblem, deliveryProblem, diskProblem, lostEvents, waitingEvents } = report;
  return [
    linkProblem,
    deliveryProblem,
    diskProblem,
    lostEvents > 0 && `${counted(lostEvents, "event")} lost: the outbox was full.`,
    waitingEvents > 0 && (linkProblem || deliveryProblem) && `${counted(waitingEvents, "event")} waiting to be sent.`,
  ].filter((trouble) => typeof trouble === "string");
}

/** A banner in the colour of good, waiting or bad news. */
export function verdict(tone: "good" | "wait" | "bad", headline: string, details: string[]): Markup {
  return markup`<section class="verdict ${tone}"><h1>${headline}</h1>${
    details.map((detail) => markup`<p>${detail}</p>`)
  }</section>`;
}

/** A whole page. The script keeps replacing what is inside `main`, and leaves `controls` alone. */
export function page(title: string, agentId: string, controls: Markup | undefined, content: Markup): Markup {
  return markup`<!doctype html>
    <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
    <meta name="color-scheme" content="light dark"><title>${title} · judder</title>
    <link rel="icon" href="data:,"><link rel="stylesheet" href="page.css"><script type="module" src="page.js"></script></head>
    <body><header><a href="./"><b>judder</b> ${agentId}</a>${controls}</header>
    <p id="stale" role="alert" hidden>The agent does not answer. What follows is out of date.</p>
    <main>${content}</main></body></html>`;
}
