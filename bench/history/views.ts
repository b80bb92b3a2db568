import { setTimeout as sleep } from "node:timers/promises";
import { openPage } from "../../scripts/harness/browser.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { median } from "../../scripts/statistics.ts";
import { figure, RUNS, verdict } from "../report.ts";
import { PACKED, packedPackets, Subject } from "../subjects.ts";
import { writeYear } from "./year.ts";

const CHANNELS = 100;
/** Longer than the wait for the minute's writes and its tidying. */
const WATCHED_MS = 65_000;

/** The longest that a message waits for the agent, while some work goes on. */
async function longestWait(subject: Subject, work: () => Promise<unknown>): Promise<number> {
  let [longest, isWorking] = [0, true];
  const working = work().finally(() => isWorking = false);
  while (isWorking) {
    const start = performance.now();
    await subject.feeder.caughtUp();
    longest = Math.max(longest, performance.now() - start);
    await sleep(2);
  }
  await working;
  return longest;
}

async function startOn(stateDir: string, history: object = {}): Promise<{ subject: Subject; url: string }> {
  const channels = [{ ...PACKED.channels[0], silentAfterSeconds: false }];
  const subject = await Subject.start({ channels, stateDir, history, http: { port: 0 } });
  await subject.feed(packedPackets(CHANNELS, 20 * CHANNELS));
  await sleep(3000);
  return { subject, url: /http:\S+/.exec(await subject.process.logged(/The page is at/))![0] };
}

async function timeViews(url: string, incident: string): Promise<void> {
  await using browser = await openPage();
  const { page } = browser;
  const opening = (path: string, last: string) => async (): Promise<void> => {
    await page.goto(url + path);
    await page.locator(last).first().waitFor();
  };
  const choosing = (span: string) => async (): Promise<void> => {
    const answered = page.waitForResponse(/api\/trend/);
    await page.getByRole("button", { name: span, exact: true }).click();
    await (await answered).finished();
    await page.evaluate("new Promise(requestAnimationFrame)");
  };
  const views = {
    "The overview": opening("", "tbody tr"),
    "All incidents": opening("incidents", "tbody tr"),
    "An incident": opening(`incident?id=${incident}`, "canvas"),
    "A machine's log": opening("log?channel=m50", "li"),
    "A machine": opening("channel?name=m50", "[data-chart=trend] canvas"),
    ...Object.fromEntries(["Week", "Month", "Year"].map((span) => [`Its trend: ${span}`, choosing(span)])),
  };
  for (const [name, load] of Object.entries(views)) {
    const times: number[] = [];
    for (let run = 0; run < RUNS; run++) {
      const start = performance.now();
      await load();
      times.push(performance.now() - start);
    }
    verdict(`${name}, slowest ms in Chromium`, `median ${median(times).toFixed(0)}`, Math.max(...times), {
      most: 1000,
    });
  }
}

/** With a year of history: how long each view takes, and how long the samples wait for the database. */
export async function benchHistory(): Promise<void> {
  using folder = new TemporaryFolder();
  const megabytes = (): string => `${(Deno.statSync(folder.file("history.db")).size / 1e6).toFixed(0)} MB`;
  await writeYear(folder.file("history.db"), CHANNELS);
  figure(`A year of ${CHANNELS} channels`, megabytes());
  {
    const { subject, url } = await startOn(folder.path);
    await using _ = subject;
    const [{ incident }] = await (await fetch(`${url}api/incidents?limit=1`)).json();
    await timeViews(url, incident);
    const paths = [
      ...["", "incidents", "log?channel=m50&page=40", "channel?name=m50", "metrics", "api/channels", "api/incidents"],
      ...[1, 3, 30, 400].map((days) => `api/trend?channel=m50&seconds=${86_400 * days}`),
      ...["evidence", "clip"].map((route) => `api/${route}?incident=${incident}`),
    ];
    const wait = await longestWait(subject, async () => {
      for (const until = performance.now() + WATCHED_MS; performance.now() < until;) {
        for (const path of paths) await (await fetch(url + path)).bytes().then(() => sleep(100));
      }
    });
    verdict("Longest wait of a sample, ms", "while every route is asked for", wait, { most: 50 });
    await subject.process.stop();
  }
  const { subject } = await startOn(folder.path, { maxMegabytes: 50 });
  await using _ = subject;
  const wait = await longestWait(subject, () => sleep(WATCHED_MS));
  verdict("The same under a cap that is cut to 50 MB", `the file went to ${megabytes()}`, wait, { most: 50 });
}
