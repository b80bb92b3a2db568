import { type BrowserContextOptions, chromium, type Page } from "playwright-core";
import { findProgram } from "./process.ts";

export interface OpenPage extends AsyncDisposable {
  page: Page;
  errors: string[];
  origins: Set<string>;
}

/** A page in headless Chromium, with the errors that it reports and the origins that it asks for. */
export async function openPage(options: BrowserContextOptions = {}): Promise<OpenPage> {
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
  const [errors, origins] = [[] as string[], new Set<string>()];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  page.on("request", (request) => origins.add(new URL(request.url()).origin));
  return { page, errors, origins, [Symbol.asyncDispose]: () => browser.close() };
}
