import { counted } from "../../common/format.ts";
import { type Markup, markup } from "../../common/markup.ts";
import type { AgentReport } from "../../watch/report.ts";

interface Frame {
  title: string;
  /** The tab that it is under. */
  section?: "Machines" | "Incidents";
  /** Stays in the header while the content is refreshed. */
  controls?: Markup;
}

/** A whole page. The script keeps replacing what is inside `main`. */
export function page({ agentId }: AgentReport, { title, section, controls }: Frame, content: Markup): Markup {
  const tab = (name: string, address: string): Markup =>
    markup`<a href="${address}" aria-current="${name === section ? "page" : "false"}">${name}</a>`;
  return markup`<!doctype html>
    <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
    <meta name="color-scheme" content="light dark"><title>${title} · judder</title>
    <link rel="icon" href="data:,"><link rel="stylesheet" href="page.css"><script type="module" src="page.js"></script></head>
    <body><header><a class="brand" href="./"><b>judder</b> ${agentId}</a>
    <nav aria-label="Sections">${tab("Machines", "./")}${tab("Incidents", "incidents")}</nav>${controls}</header>
    <p id="stale" role="alert" hidden>The agent does not answer. What follows is out of date.</p>
    <main tabindex="-1">${content}</main>
    <dialog aria-labelledby="question"><form><h2 id="question"></h2><p id="consequence"></p>
    <label><span></span><input autocomplete="off"></label><p id="refusal" role="alert"></p>
    <div class="actions"><button class="primary"></button><button type="button" id="cancel">Cancel</button></div></form></dialog>
    <p id="outcome" role="status"></p></body></html>`;
}

export function refusalPage(report: AgentReport, why: string): Markup {
  const content = markup`${verdict("wait", "Nothing to show", [`${why}.`])}<p><a href="./">All machines</a></p>`;
  return page(report, { title: "Nothing to show" }, content);
}

/** A banner in the colour of good, waiting or bad news. */
export function verdict(tone: "good" | "wait" | "bad", headline: string, details: string[]): Markup {
  const paragraphs = details.filter(Boolean).map((detail) => markup`<p>${detail}</p>`);
  return markup`<section class="verdict ${tone}"><h1>${headline}</h1>${paragraphs}</section>`;
}

/** What is wrong with the agent itself, a sentence each. */
export function agentTroubles(report: AgentReport): string[] {
  const { linkProblem, deliveryProblem, diskProblem, historyProblem, lostEvents, waitingEvents } = report;
  return [
    linkProblem,
    deliveryProblem,
    diskProblem,
    historyProblem,
    report.reloadProblem,
    ...report.receivers.map(({ problem, waiting }) =>
      problem && `${problem}. ${counted(waiting, "event")} waiting for it.`
    ),
    report.lostNotifications > 0 && `${counted(report.lostNotifications, "notification")} lost: an outbox was full.`,
    lostEvents > 0 && `${counted(lostEvents, "event")} lost: the outbox was full.`,
    waitingEvents > 0 && (linkProblem || deliveryProblem) && `${counted(waitingEvents, "event")} waiting to be sent.`,
  ].filter((trouble) => typeof trouble === "string");
}

export function troubleBanner(report: AgentReport): Markup | false {
  const troubles = agentTroubles(report);
  return troubles.length > 0 && verdict("bad", "The agent needs attention", troubles);
}

/** A part of a page. The script follows it by its key, whatever comes and goes around it. */
export function section(heading: string, content: Markup | Markup[], key: string = heading): Markup {
  return markup`<section data-key="${key}"><h2>${heading}</h2>${content}</section>`;
}
