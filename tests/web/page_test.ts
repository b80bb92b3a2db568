import { deepStrictEqual, notStrictEqual, ok, strictEqual } from "node:assert/strict";
import { openPage } from "../../scripts/harness/browser.ts";
import { Client } from "../../scripts/harness/client.ts";
import { startEmbeddedBroker } from "../../src/demo/embedded_broker.ts";
import {
  ACCELEROMETERS,
  connectedAgent,
  CYCLING,
  FAULTY,
  LEARNS_QUICKLY,
  send,
  SHAKING,
  STEADY,
} from "../support/agent.ts";
import { needing } from "../support/needs.ts";

const browserTest = needing("chromium");

browserTest("a person follows an incident from its opening to its acceptance, without a reload", async () => {
  await using broker = await startEmbeddedBroker();
  await using client = await Client.connect(broker.url);
  await using agent = await connectedAgent(broker.url, { ...LEARNS_QUICKLY, http: { port: 0 } });
  await using browser = await openPage();
  const { page } = browser;
  const sees = (text) => page.getByText(text).first().waitFor();
  const chart = (name) => page.getByRole("img", { name }).waitFor();
  await page.goto(agent.pageUrl);
  await Promise.all(["Waiting for the first sample", "sensors/+/accel", "What to check"].map(sees));

  const name = "<img src=x onerror=alert(1)>&amp;";
  await send(client, name, CYCLING.slice(0, 4800));
  await Promise.all(["learning 40%", "Learning until"].map(sees));
  strictEqual(await page.getByText("All is well").count(), 0);
  await send(client, name, CYCLING.slice(4800));
  await sees("All is well");
  await send(client, name, FAULTY);
  await sees("1 open incident");

  await page.getByRole("button", { name: "I know about it" }).focus();
  await page.keyboard.press("Enter");
  await sees("1 acknowledged incident");
  await page.getByRole("link", { name: "times its usual level when running" }).click();
  await Promise.all([/^Spectrum of/, /^Waveform of ., usual/, /^Waveform of ., now/].map(chart));
  await page.getByRole("button", { name: "This is normal" }).focus();
  await page.keyboard.press("Enter");
  await page.keyboard.type("<b>Backwash");
  await page.keyboard.press("Enter");
  await page.locator(".badge.closed").waitFor();
  await client.incidents.find(({ reason }) => reason === "accepted");

  await page.getByRole("link", { name }).click();
  await Promise.all(["RMS vibration", "Spectrum of x", "Waveform of x"].map(chart));
  await sees("<b>Backwash");
  await page.getByText("Details: the change detector").click();
  await sees("30,000");
  await page.locator("li", { hasText: "Vibration rose" }).first().waitFor();
  deepStrictEqual([await page.locator("svg .alarm").count(), await page.locator("img").count()], [6, 0]);
  deepStrictEqual([browser.errors, [...browser.origins]], [[], [new URL(agent.pageUrl).origin]]);

  await agent.stop();
  await sees("The agent does not answer");
});

browserTest("a machine's buttons rename, mute, relearn and forget, and its trend zooms", async () => {
  await using broker = await startEmbeddedBroker();
  await using client = await Client.connect(broker.url);
  await using agent = await connectedAgent(broker.url, { ...LEARNS_QUICKLY, http: { port: 0 } });
  await send(client, "fan", CYCLING);
  await client.state("fan", ({ samples }) => samples === CYCLING.length);
  await using browser = await openPage();
  const { page } = browser;
  const sees = (text) => page.getByText(text).first().waitFor();
  const press = async (name, answer) => {
    await page.locator("main").getByRole("button", { name, exact: true }).last().click();
    if (answer) await page.locator("dialog input").fill(answer);
    await page.locator("dialog").getByRole("button", { name }).click();
  };
  await page.goto(`${agent.pageUrl}channel?name=fan`);
  await page.getByRole("img", { name: "RMS vibration" }).waitFor();
  for (const [name, seconds] of [["Year", 365 * 86_400], ["Zoom in", 365 * 43_200]]) {
    const asked = page.waitForResponse((response) => response.url().includes(`seconds=${seconds}&`));
    await page.getByRole("button", { name }).click();
    ok((await asked).ok());
  }

  await press("Rename", "idle");
  await page.locator("#refusal", { hasText: "idle" }).waitFor();
  await page.keyboard.press("Escape");
  await press("Rename", "full speed");
  await client.state("fan", ({ mode }) => mode === "full speed");
  await press("Mute", "2");
  await sees("Muted until");
  await page.getByRole("button", { name: "Unmute" }).click();
  await page.getByText("Muted until").waitFor({ state: "detached" });
  await press("Learn again");
  await sees("learning 0%");
  await press("Forget this machine");
  await sees("Waiting for the first sample");
});

browserTest(
  "with 1,000 channels on a phone, trouble comes first, search works, and nothing overflows, in light or dark",
  async () => {
    await using broker = await startEmbeddedBroker();
    await using client = await Client.connect(broker.url, ["judder/incidents/#"]);
    const channels = [{ ...ACCELEROMETERS, bounds: [{ above: 10 }] }];
    await using agent = await connectedAgent(broker.url, { channels, http: { port: 0 } });
    await Promise.all(Array.from({ length: 999 }, (_, at) => send(client, `motor-${at}`, [[0, 0, 0]])));
    const long = `zz${"long".repeat(25)}`;
    await send(client, long, STEADY, SHAKING);
    await client.incidents.find(Boolean);
    await using browser = await openPage({ viewport: { width: 360, height: 700 } });
    const { page } = browser;
    const fits = () => page.evaluate("document.documentElement.scrollWidth <= innerWidth");
    await page.goto(agent.pageUrl);
    deepStrictEqual((await page.locator("tbody th a").allInnerTexts()).slice(0, 4), [
      long,
      "motor-0",
      "motor-1",
      "motor-2",
    ]);
    await page.getByText("Page 1 of 10").waitFor();
    ok(await fits());
    await page.getByRole("searchbox").fill("motor-777");
    await page.getByRole("link", { name: "motor-777" }).waitFor();
    strictEqual(await page.locator("tbody tr").count(), 1);

    await page.goto(`${agent.pageUrl}channel?name=${long}`);
    await page.getByText("Details: the change detector").click();
    await page.getByRole("img", { name: /^(Waveform|Readings) of x/ }).waitFor();
    await page.locator('svg[viewBox^="0 0 328 "]').waitFor();
    ok(await fits());
    const background = () => page.evaluate("getComputedStyle(document.body).backgroundColor");
    const light = await background();
    await page.emulateMedia({ colorScheme: "dark" });
    notStrictEqual(await background(), light);
  },
);
