import type { Markup } from "../common/markup.ts";

const HEADERS = {
  "cache-control": "no-store",
  "content-security-policy": "default-src 'self'; img-src data:; base-uri 'none'; form-action 'self'",
  "x-content-type-options": "nosniff",
};

/** A request that is not served. The message says why, for a person. */
export class Refusal extends Error {
  constructor(readonly status: number, message: string) {
    super(message);
  }
}

export function send(type: string, body: string, status = 200, headers: Record<string, string> = {}): Response {
  return new Response(body, { status, headers: { ...HEADERS, "content-type": `${type}; charset=utf-8`, ...headers } });
}

export function html({ text }: Markup, status = 200): Response {
  return send("text/html", text, status);
}

export function json(value: unknown, status = 200, headers: Record<string, string> = {}): Response {
  return send("application/json", JSON.stringify(value), status, headers);
}

export function plain(sentence: string, status = 200, headers: Record<string, string> = {}): Response {
  return send("text/plain", `${sentence}\n`, status, headers);
}
