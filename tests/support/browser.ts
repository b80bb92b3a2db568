import { chromium } from "playwright-core";
import { findProgram } from "../../scripts/harness/process.ts";

/** A page in headless Chromium, with the errors that it reports and the origins that it asks for. */
export async function openPage(options = {}) {
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
  ];
  const browser = await chromium.launch({ executablePath: findProgram("chromium"), args });
  const page = await browser.newPage(options);
  page.setDefaultTimeout(60_000);
  const [errors, origins] = [[], new Set()];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  page.on("request", (request) => origins.add(new URL(request.url()).origin));
  return { page, errors, origins, [Symbol.asyncDispose]: () => browser.close() };
}
