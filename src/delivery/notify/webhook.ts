import { Buffer } from "node:buffer";
import { STATUS_CODES } from "node:http";
import { unescape } from "node:querystring";
import { excerpt } from "../../common/excerpt.ts";
import { messageOf } from "../../common/input_error.ts";
import { VERSION } from "../../common/version.ts";
import type { ReceiverConfig } from "../../config/schema/config.ts";
import { FORMATS } from "./formats.ts";
import type { Message } from "./message.ts";

const PATIENCE_SECONDS = 15;
const MOST_REDIRECTS = 3;
const MOST_ANSWER_BYTES = 8192;
const LONGEST_RETRY_AFTER_MS = 86_400_000;

const FAILURES: [RegExp, string][] = [
  [/timed out|timeout/i, `no answer within ${PATIENCE_SECONDS} s`],
  [/connection refused/i, "nothing listens at its address"],
  [/dns error|lookup address/i, "its host name is not known"],
  [/certificate/i, "its certificate is not trusted, is for another name, or is out of date"],
  [/unreachable/i, "the network is out of reach"],
  [/reset|closed before/i, "it hung up without an answer"],
];

/** What became of one try. */
export interface Answer {
  isTaken: boolean;
  /** Absent if there was no answer. */
  status?: number;
  /** For a person, with no part of the URL or the token. */
  text: string;
  retryAfterMs?: number;
}

/** Posts a message to a receiver, once. It never rejects. */
export async function post(receiver: ReceiverConfig, message: Message, stop?: AbortSignal): Promise<Answer> {
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(new Error("timeout")), 1000 * PATIENCE_SECONDS);
  try {
    const response = await send(receiver, message, AbortSignal.any([patience.signal, stop ?? []].flat()));
    const { ok: isTaken, status, headers } = response;
    const body = await startOf(response);
    const detail = headers.has("location") && status >= 300
      ? ": a redirect that judder does not follow. Put the final address in the config"
      : isTaken || !body.trim()
      ? ""
      : `: ${excerpt(withoutSecrets(reasonIn(body), receiver), 160)}`;
    const text = `${status} ${STATUS_CODES[status] ?? ""}`.trim() + detail;
    return { isTaken, status, text, retryAfterMs: retryAfterOf(headers, body) };
  } catch (error) {
    const said = withoutSecrets(`${messageOf(error)}: ${messageOf((error as Error).cause ?? "")}`, receiver);
    return { isTaken: false, text: FAILURES.find(([pattern]) => pattern.test(said))?.[1] ?? excerpt(said, 200) };
  } finally {
    clearTimeout(timer);
  }
}

async function send(receiver: ReceiverConfig, message: Message, signal: AbortSignal): Promise<Response> {
  let url = new URL(receiver.url!);
  const authorization = authorizationOf(receiver);
  url.username = url.password = "";
  const { headers, body } = FORMATS[receiver.format](message, url, receiver);
  Object.assign(headers, { "user-agent": `judder/${VERSION}` }, authorization && { authorization });
  for (let redirects = 0;; redirects++) {
    const response = await fetch(url, { method: "POST", headers, body, signal, redirect: "manual" });
    // A 302 or a 303 may lead to a login page, whose 200 would pass for a delivery.
    const next = [301, 307, 308].includes(response.status) && URL.parse(response.headers.get("location") ?? "", url);
    if (!next || next.origin !== url.origin || redirects === MOST_REDIRECTS) return response;
    await response.body?.cancel();
    url = next;
  }
}

function authorizationOf({ url, token, format }: ReceiverConfig): string | undefined {
  const { username, password } = new URL(url!);
  if (username || password) return `Basic ${Buffer.from(unescape(`${username}:${password}`)).toString("base64")}`;
  return token && format !== "telegram" ? `Bearer ${token}` : undefined;
}

/** The status alone decides, so a body that breaks off is no failure. */
async function startOf({ body, ok }: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  try {
    if (ok) await body?.cancel();
    else {
      for await (const chunk of body ?? []) {
        chunks.push(chunk);
        if ((length += chunk.length) >= MOST_ANSWER_BYTES) break;
      }
    }
  } catch {
    // What came is all that there is.
  }
  return Buffer.concat(chunks).toString("utf8", 0, MOST_ANSWER_BYTES);
}

function fieldsIn(body: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(body));
  } catch {
    return {};
  }
}

/** Telegram, ntfy and Discord each have a key for it. Slack's body is the reason. */
function reasonIn(body: string): string {
  const { description, error, message } = fieldsIn(body);
  return [description, error, message].find((reason) => typeof reason === "string") ?? body.trim();
}

function retryAfterOf(headers: Headers, body: string): number | undefined {
  const header = headers.get("retry-after") ?? "";
  const fields = fieldsIn(body);
  // A date goes by the receiver's clock, which a gateway's need not match.
  const now = Date.parse(headers.get("date") ?? "") || Date.now();
  const waits = [
    /^[\d.]+$/.test(header) ? 1000 * Number(header) : Date.parse(header) - now,
    1000 * Number(fields.retry_after ?? Object(fields.parameters).retry_after),
  ].filter((wait) => wait > 0);
  return waits.length > 0 ? Math.min(Math.max(...waits), LONGEST_RETRY_AFTER_MS) : undefined;
}

/** An answer may quote the request, escaped in any way. So each run of letters and digits in the secrets goes. */
function withoutSecrets(text: string, receiver: ReceiverConfig): string {
  const { host, pathname, searchParams, username, password } = new URL(receiver.url!);
  const parts = [
    host,
    pathname,
    ...Array.from(searchParams, ([key, value]) => value || key),
    username,
    password,
    receiver.token,
    authorizationOf(receiver),
  ];
  const secrets = parts.flatMap((part = "") => `${part} ${unescape(part)}`.toLowerCase().match(WORD) ?? []);
  const isSecret = (word: string): boolean =>
    secrets.some((secret) => secret.length < 5 ? word === secret : word.includes(secret));
  return text.replace(WORD, (word) => isSecret(word.toLowerCase()) ? "***" : word);
}

const WORD = /[\p{L}\p{N}]+/gu;
