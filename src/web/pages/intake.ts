import { formatCount } from "../../common/format.ts";
import { type Markup, markup } from "../../common/markup.ts";
import type { AgentReport } from "../../watch/report.ts";
import { section } from "./layout.ts";

const MOST_FILTERS = 50;

/** What is subscribed and what was rejected; and before any sample has come, what to check. */
export function intake(report: AgentReport): Markup {
  const { filters, rejected, rejectionExamples, channels } = report;
  const subscriptions = filters.toSorted((first, second) => Number(first.delivered) - Number(second.delivered))
    .slice(0, MOST_FILTERS)
    .map(({ filter, delivered }) =>
      markup`<li><code>${filter}</code> <small>${delivered ? "has delivered" : "nothing yet"}</small>`
    );
  const more = filters.length > MOST_FILTERS && markup`<li>and ${filters.length - MOST_FILTERS} more`;
  const rejections = (Object.entries(rejectionExamples) as [keyof typeof rejected, string][])
    .map(([reason, example]) =>
      markup`<li><b>${formatCount(rejected[reason]!)} ${reason}</b><br><small>${example}</small>`
    );
  return markup`${section("Subscriptions", markup`<ul>${subscriptions}${more}</ul>`)}
    ${rejections.length > 0 && section("Rejected input", markup`<ul>${rejections}</ul>`)}
    ${channels.length === 0 && section("What to check", advice(report))}`;
}

function advice({ messages, broker }: AgentReport): Markup {
  const questions = messages > 0
    ? markup`<li>Messages arrive, but none has given a sample. Compare the reasons above with the channel's <code>fields</code> and <code>format</code>.`
    : markup`<li>Is the sensor on, and publishing to ${broker}? A slow one may take minutes.
      <li>Does its topic match a filter above? Letter case counts.
      <li>Do the broker's access rules let this user read it?`;
  return markup`<ul>${questions}<li><code>judder discover --url ${broker}</code> lists what is published, and prints a config for it.</ul>`;
}
