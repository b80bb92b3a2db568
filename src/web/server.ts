import { fileTrouble } from "../common/files.ts";
import { messageOf } from "../common/input_error.ts";
import type { Log } from "../common/log.ts";
import { withoutRepeats } from "../common/quiet_log.ts";
import type { Config } from "../config/schema/config.ts";
import { HistoryUnavailable } from "../history/history.ts";
import { takeCommand } from "./api/commands.ts";
import { type Access, refusalOf, whyReadOnly } from "./guard.ts";
import { refusalPage } from "./pages/layout.ts";
import { html, json, plain, Refusal } from "./responses.ts";
import { ROUTES } from "./routes.ts";
import type { Site } from "./site.ts";

export interface WebServer {
  url: string;
  /** Who may use it. The host must be that on which it listens. */
  access: Access;
  close(): Promise<void>;
}

/** Serves the page, the API and the metrics. Browsers ask for each refresh, so nothing is held for any of them. */
export function serve(settings: NonNullable<Config["http"]>, site: Site, log: Log): WebServer {
  const { host, port } = settings;
  const closing = new AbortController();
  const quietLog = withoutRepeats(log);
  const onError = (error: unknown): Response => {
    quietLog("error", `Cannot answer a request: ${messageOf(error)}`);
    return plain("The agent could not answer. Its log says why.", 500);
  };
  try {
    const server = Deno.serve(
      { hostname: host, port, signal: closing.signal, onListen: () => {}, onError },
      (request): Response | Promise<Response> => refusalOf(request, web.access) ?? respond(request, web.access, site),
    );
    const web: WebServer = {
      access: settings,
      url: `http://${host.includes(":") ? `[${host}]` : host}:${server.addr.port}/`,
      close(): Promise<void> {
        closing.abort();
        return server.finished;
      },
    };
    return web;
  } catch (error) {
    throw new Error(`Cannot listen on ${host} port ${port}: ${fileTrouble(error)}. Change http.host or http.port.`);
  }
}

async function respond(request: Request, access: Access, site: Site): Promise<Response> {
  const { pathname: path = "", searchParams: query = new URLSearchParams() } = URL.parse(request.url) ?? {};
  const readOnly = whyReadOnly(request, access);
  const methods = path === "/api/commands" ? ["POST"] : ["GET", "HEAD"];
  const refuse = (error: string, status: number, headers = {}): Response =>
    path.startsWith("/api/") ? json({ error }, status, headers) : plain(error, status, headers);
  if (!methods.includes(request.method)) {
    return refuse(`This address takes only ${methods[0]}.`, 405, { allow: methods.join(", ") });
  }
  try {
    if (request.method === "POST") return await takeCommand(request, site, readOnly);
    const route = ROUTES.get(path);
    if (!route) return refuse("There is no such page.", 404);
    return await route({ report: site.report(), history: site.history, query, readOnly });
  } catch (error) {
    if (!(error instanceof Refusal || error instanceof HistoryUnavailable)) throw error;
    const status = error instanceof Refusal ? error.status : 503;
    if (path.startsWith("/api/")) return json({ error: error.message }, status);
    return html(refusalPage(site.report(), error.message), status);
  }
}
