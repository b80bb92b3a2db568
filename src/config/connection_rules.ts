import { excerpt } from "../common/excerpt.ts";
import { isLoopback } from "../common/loopback.ts";
import { parseBrokerUrl } from "./broker_url.ts";
import { type Locate, readNamedFile } from "./named_files.ts";
import type { Report } from "./problems.ts";
import type { Config } from "./schema/config.ts";
import { resolveSecret } from "./secrets.ts";

/** Checks the `mqtt` section as a whole, finds its files, and moves its password, from wherever, to `password`. */
export function resolveMqtt(mqtt: Config["mqtt"], locate: Locate, report: Report): void {
  const url = parseBrokerUrl(mqtt.url)!;
  mqtt.url = url.bare;
  if (url.username && mqtt.username) report("username", "is also given in the URL; keep one");
  if (url.password && (mqtt.password ?? mqtt.passwordEnv ?? mqtt.passwordFile)) {
    report("url", "holds a second password; keep one");
  }
  resolveSecret(mqtt, "password", locate, report);
  mqtt.username ??= url.username;
  mqtt.password ??= url.password;
  if (mqtt.password && !mqtt.username) report("username", "is missing; a password needs one");

  const tls = mqtt.tls;
  if (!tls) return;
  if (url.scheme === "mqtt" || url.scheme === "ws") {
    report("tls", `has no effect with ${url.scheme}://; use ${url.scheme}s://`);
  }
  if (!tls.certFile !== !tls.keyFile) report("tls", "must have both certFile and keyFile, or neither");
  for (const key of ["caFile", "certFile", "keyFile"] as const) {
    if (!tls[key]) continue;
    const text = readNamedFile(tls[key] = locate(tls[key]), `tls.${key}`, report);
    const block = key === "keyFile" ? "PRIVATE KEY" : "CERTIFICATE";
    if (text?.includes("ENCRYPTED") && key === "keyFile") {
      report(`tls.${key}`, "has a passphrase; remove it with openssl pkey");
    } else if (text?.includes(`${block}-----`) === false) report(`tls.${key}`, `holds no PEM ${block}: ${tls[key]}`);
  }
}

/** The same for the `http` section. */
export function resolveHttp(http: NonNullable<Config["http"]>, locate: Locate, report: Report): void {
  const hasPassword = http.password ?? http.passwordEnv ?? http.passwordFile;
  if (!isLoopback(http.host) && !hasPassword && !http.allowNoPassword) {
    report(
      "host",
      `is not loopback, so it needs http.password, or http.allowNoPassword set to true; got ${excerpt(http.host)}`,
    );
  }
  resolveSecret(http, "password", locate, report);
}
