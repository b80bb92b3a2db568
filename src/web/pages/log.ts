import { type Markup, markup } from "../../common/markup.ts";
import { readEntries } from "../../history/entries.ts";
import { wholeIn } from "../query.ts";
import type { Visit } from "../site.ts";
import { page, troubleBanner } from "./layout.ts";
import { address, machineLink, moment, newestFirstPager } from "./parts.ts";

const ROWS_A_PAGE = 200;
const MOST_PAGES = 1000;

/** A machine's alarms, and the commands that it was given, newest first. */
export async function logPage({ report, query, history }: Visit): Promise<Markup> {
  const channel = query.get("channel") ?? "";
  const shown = wholeIn(query, "page", 1, MOST_PAGES) ?? 1;
  const entries = await history.readLatest((database) =>
    readEntries(database, channel, ROWS_A_PAGE + 1, (shown - 1) * ROWS_A_PAGE)
  );
  const items = entries.slice(0, ROWS_A_PAGE).map(({ at, text }) =>
    markup`<li><small>${moment(at)}</small> <span>${text}</span>`
  );
  const link = (page: number): string => address("log", { channel, page });
  const hasMore = entries.length > ROWS_A_PAGE;
  const content = markup`${troubleBanner(report)}<div data-key="log"><h1>Log of ${machineLink(channel)}</h1>
    <p><small>Every change in its signal, healthy starts and stops included, and every command.</small></p>
    ${items.length > 0 ? markup`<ol class="story">${items}</ol>` : markup`<p>Nothing yet.</p>`}
    ${newestFirstPager(shown, hasMore, link)}</div>`;
  return page(report, { title: `Log of ${channel}`, section: "Machines" }, content);
}
