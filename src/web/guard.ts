import { Buffer } from "node:buffer";
import { timingSafeEqual } from "node:crypto";
import { digest } from "../common/digest.ts";
import { isLoopback } from "../common/loopback.ts";
import { plain } from "./responses.ts";

export interface Access {
  host: string;
  password?: string;
  allowNoPassword?: boolean;
}

const PROXY_HEADERS = ["forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip"];

/** The answer to a request that may not be served, or undefined for one that may. */
export function refusalOf(request: Request, access: Access): Response | undefined {
  // Any web page can point a name of its own at 127.0.0.1, and would then count as this page's origin.
  const host = request.headers.get("host")?.replace(/:\d+$/, "") ?? "";
  if (isLoopback(access.host) && !isLoopback(host)) {
    return plain("This agent answers only to localhost. To reach it by another name, set http.host.", 403);
  }
  if (access.password !== undefined && !hasPassword(request, access.password)) {
    const headers = { "www-authenticate": 'Basic realm="judder", charset="UTF-8"' };
    return plain("Give the password of http.password, with any user name.", 401, headers);
  }
  return undefined;
}

/** Why a request that may be served may not send commands, if it may not. */
export function whyReadOnly({ headers }: Request, { host, password, allowNoPassword }: Access): string | undefined {
  if (password !== undefined) return undefined;
  if (allowNoPassword || !isLoopback(host)) return "This page is read-only. To send commands, set http.password";
  // A proxy brings other machines' requests to loopback.
  const isProxied = PROXY_HEADERS.some((name) => headers.has(name));
  return isProxied ? "This page is read-only through a proxy. To send commands, set http.password" : undefined;
}

/** Whether a browser sent a request for another site's page, with any password that it remembers for this one. */
export function isFromAnotherSite({ headers }: Request): boolean {
  const [site, origin] = [headers.get("sec-fetch-site"), headers.get("origin")];
  // Browsers send the first only to localhost and over TLS, where a proxy may have changed the host.
  if (site !== null) return site !== "same-origin";
  return origin !== null && URL.parse(origin)?.host !== headers.get("host")?.toLowerCase();
}

function hasPassword(request: Request, password: string): boolean {
  const encoded = /^Basic (\S+)$/i.exec(request.headers.get("authorization") ?? "")?.[1] ?? "";
  const given = Buffer.from(encoded, "base64").toString().replace(/^[^:]*:?/, "");
  return timingSafeEqual(Buffer.from(digest(given)), Buffer.from(digest(password)));
}
