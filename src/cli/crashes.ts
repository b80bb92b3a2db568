import { messageOf } from "../common/input_error.ts";
import { printToStderr } from "../common/stderr.ts";
import { finishesWithin } from "../common/waiting.ts";

const LONGEST_RESCUE_MS = 20_000;

let rescue = (): Promise<unknown> => Promise.resolve();

/** Has an error that nothing caught end the process with its cause in words, and status 1. */
export function reportCrashes(): void {
  let hasCrashed = false;
  const crash = async (event: Event, error: unknown): Promise<void> => {
    event.preventDefault();
    if (hasCrashed) return;
    hasCrashed = true;
    const place = error instanceof Error ? /^\s+at .*/m.exec(error.stack ?? "")?.[0].trim() : undefined;
    const cause = error instanceof Deno.errors.NotCapable ? "lacks a permission" : "has met an unexpected error";
    try {
      printToStderr(`judder ${cause}, and stops: ${messageOf(error)}${place ? ` (${place})` : ""}`);
      await finishesWithin(LONGEST_RESCUE_MS, rescue());
    } finally {
      Deno.exit(1);
    }
  };
  globalThis.addEventListener("error", (event) => crash(event, event.error ?? event.message));
  globalThis.addEventListener("unhandledrejection", (event) => crash(event, event.reason));
}

/** Sets what is done before the process ends over such an error. */
export function beforeCrash(work: () => Promise<unknown>): void {
  rescue = work;
}
