import { CommandError, MOST_COMMAND_BYTES, parseCommand } from "../../condition/command_rules.ts";
import { isFromAnotherSite } from "../guard.ts";
import { json, Refusal } from "../responses.ts";
import type { Site } from "../site.ts";

const LONGEST_BODY_MS = 10_000;
const STATUS_OF = { invalid: 400, unknown: 404, conflict: 409 };

/** Carries out the command in a request, and answers once that is stored. */
export async function takeCommand(request: Request, site: Site, readOnly: string | undefined): Promise<Response> {
  if (readOnly) throw new Refusal(403, readOnly);
  if (isFromAnotherSite(request)) throw new Refusal(403, "Another site's page cannot send commands");
  // No form can send this type, and a script on another site must first ask for leave, which it never gets.
  if (!/^application\/json\s*(?:;|$)/i.test(request.headers.get("content-type") ?? "")) {
    throw new Refusal(415, "A command must be sent as application/json");
  }
  const bytes = await bodyOf(request);
  try {
    await site.command(parseCommand(bytes));
  } catch (error) {
    throw error instanceof CommandError ? new Refusal(STATUS_OF[error.reason], error.message) : error;
  }
  return json({ ok: true });
}

async function bodyOf({ body, headers }: Request): Promise<Uint8Array> {
  const tooLarge = new Refusal(413, `A command may have at most ${MOST_COMMAND_BYTES} bytes`);
  if (Number(headers.get("content-length")) > MOST_COMMAND_BYTES) throw tooLarge;
  const bytes = new Uint8Array(MOST_COMMAND_BYTES);
  let length = 0;
  const collector = new WritableStream<Uint8Array>({
    write(chunk): void {
      if (length + chunk.length > MOST_COMMAND_BYTES) throw tooLarge;
      bytes.set(chunk, length);
      length += chunk.length;
    },
  });
  try {
    await body?.pipeTo(collector, { signal: AbortSignal.timeout(LONGEST_BODY_MS), preventCancel: true });
  } catch (error) {
    throw error === tooLarge ? error : new Refusal(408, "The body did not arrive whole");
  }
  return bytes.subarray(0, length);
}
