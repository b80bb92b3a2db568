import { Buffer } from "node:buffer";
import { timingSafeEqual } from "node:crypto";
import { digest } from "../common/digest.ts";
import { isLoopback } from "../common/loopback.ts";

/** The answer to a request that may not be served, or undefined for one that may. */
export function refusalOf(request: Request, settings: { host: string; password?: string }): Response | undefined {
  // Any web page can point a name of its own at 127.0.0.1, and would then count as this page's origin.
  const host = request.headers.get("host")?.replace(/:\d+$/, "") ?? "";
  if (isLoopback(settings.host) && !isLoopback(host)) {
    return new Response("This agent answers only to localhost. To reach it by another name, set http.host.\n", {
      status: 403,
    });
  }
  if (settings.password !== undefined && !hasPassword(request, settings.password)) {
    const headers = { "www-authenticate": 'Basic realm="judder", charset="UTF-8"' };
    return new Response("Give the password of http.password, with any user name.\n", { status: 401, headers });
  }
  if (request.method !== "GET" && request.method !== "HEAD") {
    return new Response("Everything here is read-only.\n", { status: 405, headers: { allow: "GET, HEAD" } });
  }
  return undefined;
}

function hasPassword(request: Request, password: string): boolean {
  const encoded = /^Basic (\S+)$/i.exec(request.headers.get("authorization") ?? "")?.[1] ?? "";
  const given = Buffer.from(encoded, "base64").toString().replace(/^[^:]*:?/, "");
  return timingSafeEqual(Buffer.from(digest(given)), Buffer.from(digest(password)));
}
