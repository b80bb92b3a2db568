import { type Markup, markup } from "../../common/markup.ts";
import { findIncidents, MOST_OFFSET } from "../api/incidents.ts";
import { choiceIn, wholeIn } from "../query.ts";
import type { Visit } from "../site.ts";
import { incidentTable } from "./incident_parts.ts";
import { page, troubleBanner } from "./layout.ts";
import { address, machineLink, newestFirstPager } from "./parts.ts";

const ROWS_A_PAGE = 100;
const TABS = { All: undefined, "Not closed": "unclosed", Closed: "closed" };

/** All incidents, or a machine's, newest first. */
export async function incidentListPage(visit: Visit): Promise<Markup> {
  const { report, query } = visit;
  const channel = query.get("channel") ?? undefined;
  const status = choiceIn(query, "status", ["unclosed", "closed"]);
  const shown = wholeIn(query, "page", 1, MOST_OFFSET / ROWS_A_PAGE) ?? 1;
  const found = await findIncidents(visit, {
    channel,
    status,
    limit: ROWS_A_PAGE + 1,
    offset: (shown - 1) * ROWS_A_PAGE,
  });
  const tabs = Object.entries(TABS).map(([label, wanted]) => {
    const href = address("incidents", { channel, status: wanted });
    return markup`<a href="${href}" aria-current="${String(wanted === status)}">${label}</a>`;
  });
  const link = (page: number): string => address("incidents", { channel, status, page });
  const hasMore = found.length > ROWS_A_PAGE;
  const content = markup`${troubleBanner(report)}
    <div data-key="list"><h1>Incidents${channel !== undefined && markup` of ${machineLink(channel)}`}</h1>
    <nav class="tabs" aria-label="Status">${tabs}</nav>
    ${found.length > 0 ? incidentTable(found.slice(0, ROWS_A_PAGE), channel === undefined) : markup`<p>None.</p>`}
    ${newestFirstPager(shown, hasMore, link)}</div>`;
  return page(report, { title: "Incidents", section: "Incidents" }, content);
}
