import { clipFile } from "./api/clip_file.ts";
import { findIncidents, incidentFilterIn } from "./api/incidents.ts";
import { evidenceOf, liveSignalOf } from "./api/signal.ts";
import { trendOf } from "./api/trend.ts";
import { ASSETS } from "./assets.ts";
import { renderMetrics } from "./metrics.ts";
import { incidentPage } from "./pages/incident.ts";
import { incidentListPage } from "./pages/incident_list.ts";
import { logPage } from "./pages/log.ts";
import { machinePage } from "./pages/machine.ts";
import { overviewPage } from "./pages/overview.ts";
import { html, json, plain, send } from "./responses.ts";
import type { Visit } from "./site.ts";

type Route = (visit: Visit) => Response | Promise<Response>;

/** All that can be read. */
export const ROUTES: ReadonlyMap<string, Route> = new Map<string, Route>([
  ["/", (visit) => html(overviewPage(visit))],
  ["/channel", async (visit) => html(await machinePage(visit))],
  ["/log", async (visit) => html(await logPage(visit))],
  ["/incident", async (visit) => html(await incidentPage(visit))],
  ["/incidents", async (visit) => html(await incidentListPage(visit))],
  ["/api/channels", ({ report }) => json(report.channels.map((channel) => channel.publicState()))],
  ["/api/incidents", async (visit) => json(await findIncidents(visit, incidentFilterIn(visit.query)))],
  ["/api/trend", async (visit) => json(await trendOf(visit))],
  ["/api/live", (visit) => json(liveSignalOf(visit))],
  ["/api/evidence", async (visit) => json(await evidenceOf(visit))],
  ["/api/clip", clipFile],
  ["/metrics", async ({ report }) => send("text/plain; version=0.0.4", await renderMetrics(report))],
  ["/healthz", ({ report: { linkProblem } }) => plain(linkProblem ?? "ok", linkProblem ? 503 : 200)],
  ...Object.entries(ASSETS).map(([name, text]): [string, Route] => [
    `/${name}`,
    () => send(name.endsWith(".css") ? "text/css" : "text/javascript", text),
  ]),
]);
