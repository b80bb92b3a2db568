import { fileTrouble } from "../common/files.ts";
import type { Markup } from "../common/markup.ts";
import type { Config } from "../config/schema/config.ts";
import STYLES from "./assets/page.css" with { type: "text" };
import SCRIPT from "./assets/page.js" with { type: "text" };
import { renderChannel } from "./channel_page.ts";
import { refusalOf } from "./guard.ts";
import { renderMetrics } from "./metrics.ts";
import { renderOverview } from "./overview.ts";
import { page, verdict } from "./parts.ts";
import type { AgentReport } from "../watch/report.ts";

const HEADERS = {
  "cache-control": "no-store",
  "content-security-policy": "default-src 'self'; img-src data:; base-uri 'none'; form-action 'self'",
  "x-content-type-options": "nosniff",
};

export interface WebServer {
  url: string;
  close(): Promise<void>;
}

/** Serves the page, `/metrics` and `/healthz`. Browsers ask for each refresh, so nothing is held for any of them. */
export function serve(settings: NonNullable<Config["http"]>, report: () => AgentReport): WebServer {
  const { host, port } = settings;
  const closing = new AbortController();
  try {
    const server = Deno.serve(
      { hostname: host, port, signal: closing.signal, onListen: () => {} },
      (request) => refusalOf(request, settings) ?? respond(URL.parse(request.url), report()),
    );
    return {
      url: `http://${host.includes(":") ? `[${host}]` : host}:${server.addr.port}/`,
      close(): Promise<void> {
        closing.abort();
        return server.finished;
      },
    };
  } catch (error) {
    throw new Error(`Cannot listen on ${host} port ${port}: ${fileTrouble(error)}. Change http.host or http.port.`);
  }
}

function respond(url: URL | null, report: AgentReport): Response {
  const send = (type: string, body: string, status = 200): Response =>
    new Response(body, { status, headers: { ...HEADERS, "content-type": `${type}; charset=utf-8` } });
  const html = ({ text }: Markup, status = 200): Response => send("text/html", text, status);
  switch (url?.pathname) {
    case "/":
      return html(renderOverview(report, url.searchParams));
    case "/channel": {
      const channel = report.channels.find(({ name }) => name === url.searchParams.get("name"));
      if (channel) return html(renderChannel(report, channel, Number(url.searchParams.get("width"))));
      const banner = verdict("wait", "No such channel", ["A channel appears with its sensor's first sample."]);
      return html(page("No such channel", report.agentId, undefined, banner), 404);
    }
    case "/page.css":
      return send("text/css", STYLES);
    case "/page.js":
      return send("text/javascript", SCRIPT);
    case "/metrics":
      return send("text/plain; version=0.0.4", renderMetrics(report));
    case "/healthz":
      return send("text/plain", `${report.linkProblem ?? "ok"}\n`, report.linkProblem ? 503 : 200);
    default:
      return send("text/plain", "There is no such page.\n", 404);
  }
}
