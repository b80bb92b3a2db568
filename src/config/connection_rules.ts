import { excerpt } from "../common/excerpt.ts";
import { fileTrouble, readSmallFile } from "../common/files.ts";
import { messageOf } from "../common/input_error.ts";
import { isLoopback } from "../common/loopback.ts";
import { decodeFile } from "../common/text_encoding.ts";
import { parseBrokerUrl } from "./broker_url.ts";
import type { Report } from "./channel_rules.ts";
import type { Config } from "./schema/config.ts";

type Locate = (path: string) => string;

/** Checks the `mqtt` section as a whole, finds its files, and moves its password, from wherever, to `password`. */
export function resolveMqtt(mqtt: Config["mqtt"], locate: Locate, report: Report): void {
  const url = parseBrokerUrl(mqtt.url)!;
  mqtt.url = url.bare;
  if (url.username && mqtt.username) report("username", "is also given in the URL; keep one");
  if (url.password && (mqtt.password ?? mqtt.passwordEnv ?? mqtt.passwordFile)) {
    report("url", "holds a second password; keep one");
  }
  resolvePassword(mqtt, locate, report);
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
    const text = readText(tls[key] = locate(tls[key]), `tls.${key}`, report);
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
  resolvePassword(http, locate, report);
}

/** Checks that a file can be opened, without reading it. */
export function checkReadable(path: string, key: string, report: Report): void {
  try {
    Deno.openSync(path).close();
  } catch (error) {
    report(key, `cannot read ${path}: ${fileTrouble(error)}`);
  }
}

function resolvePassword(
  section: { password?: string; passwordEnv?: string; passwordFile?: string },
  locate: Locate,
  report: Report,
): void {
  const { password, passwordEnv, passwordFile } = section;
  delete section.passwordEnv;
  delete section.passwordFile;
  if ([password, passwordEnv, passwordFile].filter(Boolean).length > 1) {
    report("password", "must come from only one of password, passwordEnv and passwordFile");
  } else if (passwordEnv) {
    const isName = /^[a-z_]\w*$/i.test(passwordEnv);
    section.password = isName ? Deno.env.get(passwordEnv) : undefined;
    // Something that does not look like a variable's name may be the password itself.
    const shown = /^[A-Z_][A-Z\d_]*$/.test(passwordEnv) ? `${passwordEnv}, which` : "an environment variable that";
    if (!section.password) report("passwordEnv", `names ${shown} is not set`);
  } else if (passwordFile) {
    section.password = readText(locate(passwordFile), "passwordFile", report)?.split(/\r?\n/)[0];
    if (section.password === "") report("passwordFile", `has an empty first line: ${locate(passwordFile)}`);
  }
}

function readText(path: string, key: string, report: Report): string | undefined {
  try {
    return decodeFile(readSmallFile(path, 2 ** 20));
  } catch (error) {
    report(key, messageOf(error).replace(/^Cannot/, "cannot"));
    return undefined;
  }
}
