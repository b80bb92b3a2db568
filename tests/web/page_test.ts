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

browserTest(
  "the page follows a sensor from nothing to an incident without a reload, and says when the agent is gone",
  async () => {
    await using broker = await startEmbeddedBroker();
    await using client = await Client.connect(broker.url);
    await using agent = await connectedAgent(broker.url, { ...LEARNS_QUICKLY, http: { port: 0 } });
    await using browser = await openPage();
    const { page } = browser;
    const sees = (text) => page.getByText(text).first().waitFor();
    await page.goto(agent.pageUrl);
    await Promise.all(["Waiting for the first sample", "sensors/+/accel", "What to check"].map(sees));

    const name = "<img src=x onerror=alert(1)>&amp;";
    await send(client, name, CYCLING.slice(0, 4800));
    await Promise.all(["learning 40%", "Learning what is normal until about"].map(sees));
    strictEqual(await page.getByText("All is well").count(), 0);
    await send(client, name, CYCLING.slice(4800));
    await sees("All is well");
    await send(client, name, FAULTY);
    await sees("1 open incident");
    await page.getByRole("link", { name }).click();
    await sees("vibration view:");
    await sees("times its usual level when running");
    await page.locator("li", { hasText: "Vibration rose" }).first().waitFor();
    deepStrictEqual([await page.locator("svg .alarm").count(), await page.locator("img").count()], [6, 0]);
    await send(client, name, SHAKING);
    await sees("31,000");
    deepStrictEqual([browser.errors, [...browser.origins]], [[], [new URL(agent.pageUrl).origin]]);

    await agent.stop();
    await sees("The agent does not answer");
  },
);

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
    deepStrictEqual((await page.locator("tbody th").allInnerTexts()).slice(0, 4), [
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
    await page.locator('svg[viewBox^="0 0 328 "]').waitFor();
    ok(await fits());
    const background = () => page.evaluate("getComputedStyle(document.body).backgroundColor");
    const light = await background();
    await page.emulateMedia({ colorScheme: "dark" });
    notStrictEqual(await background(), light);
  },
);
