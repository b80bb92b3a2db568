import { deepStrictEqual, doesNotMatch, match, ok, strictEqual, throws } from "node:assert/strict";
import { Buffer } from "node:buffer";
import { TemporaryFolder } from "../../../scripts/harness/temporary_folder.ts";
import { WebhookServer } from "../../../scripts/harness/webhook_server.ts";
import { messageAbout } from "../../../src/delivery/notify/message.ts";
import { post } from "../../../src/delivery/notify/webhook.ts";
import { configFor } from "../../support/agent.ts";
import { judder } from "../../support/cli.ts";
import { configWith, eventOf } from "./rig.ts";

const SENDER = { agentId: "gateway", pageUrl: "http://gateway.test:9464/judder" };
const LINK = "http://gateway.test:9464/judder/incident?id=of%20pump-1";
const LINE = "Opened on pump-1: Vibration on x is 2.1 times its usual level";
const TEXT = `pump-1 needs a look\n${LINE}\nFrom judder on gateway\n${LINK}`;

async function callOf(receiver, events = [eventOf("pump-1")]) {
  await using server = new WebhookServer();
  const { notify: [config] } = configWith([{ ...receiver, url: server.url + (receiver.url ?? "") }]);
  deepStrictEqual((await post(config, messageAbout(events, SENDER))).text, "200 OK");
  const [call] = server.calls.items;
  const json = receiver.format === "ntfy" ? undefined : JSON.parse(call.body);
  return { ...call, json, text: json?.text ?? json?.content ?? call.body };
}

Deno.test("each service gets the form that it documents", async () => {
  const plain = await callOf({ token: "t0ken" });
  const event = JSON.parse(JSON.stringify(eventOf("pump-1")));
  deepStrictEqual(plain.json, {
    ...event,
    agent: "gateway",
    title: "pump-1 needs a look",
    text: TEXT,
    link: LINK,
    incidents: [event],
  });
  deepStrictEqual(["authorization", "content-type"].map((name) => plain.headers.get(name)), [
    "Bearer t0ken",
    "application/json",
  ]);

  const ntfy = await callOf({ format: "ntfy", url: "/plant" });
  deepStrictEqual([ntfy.url.pathname, ntfy.body], ["/plant", `${LINE}\nFrom judder on gateway`]);
  deepStrictEqual(["title", "priority", "click"].map((name) => ntfy.headers.get(name)), [
    "pump-1 needs a look",
    "4",
    LINK,
  ]);

  deepStrictEqual((await callOf({ format: "slack" })).json, {
    text: TEXT,
    mrkdwn: false,
    unfurl_links: false,
    unfurl_media: false,
  });
  const discord = await callOf({ format: "discord", url: "/hook?thread_id=5" });
  deepStrictEqual([discord.url.search, discord.json], ["?thread_id=5&wait=true", {
    content: TEXT,
    allowed_mentions: { parse: [] },
    flags: 4,
  }]);

  for (const settings of [{ url: "/bot1:AB/sendMessage?chat_id=-7" }, { token: "1:AB", chatId: "-7" }]) {
    const { url, json, headers } = await callOf({ format: "telegram", ...settings });
    deepStrictEqual([url.pathname, headers.has("authorization")], ["/bot1:AB/sendMessage", false]);
    deepStrictEqual(json, { chat_id: "-7", text: TEXT, link_preview_options: { is_disabled: true } });
  }
});

Deno.test("a name becomes no markup, mention, link or header", async () => {
  const name = "<!channel> @everyone <@1> *a* [b](http://c.example) /stop ü\r\nActions: x";
  const events = [eventOf(name, "opened", { incident: "1", summary: name })];
  for (const format of ["ntfy", "slack", "discord", "telegram"]) {
    const { text, headers } = await callOf({ format }, events);
    const own = text.replace(/\nhttp:.*$/, "");
    doesNotMatch(own, /@\w|:\/\/|c\.example|\s\/stop|\r|^Actions/m, format);
    if (format === "slack") doesNotMatch(own, /[<>]/);
    if (format === "discord") doesNotMatch(own, /(?<!\\)[*<[]/);
    if (format === "ntfy") match(headers.get("title"), /^=\?UTF-8\?B\?[\w+/=]+\?=$/);
    ok(!headers.has("actions"));
  }
});

Deno.test("a storm fits each service's limit, faults first, and counts what it leaves out", async () => {
  const silent = Array.from(
    { length: 500 },
    (_, at) => eventOf(`${"&_é".repeat(30)}${at}`, "opened", { kind: "silent" }),
  );
  const faults = Array.from({ length: 200 }, (_, at) => eventOf(`pump-${at}`));
  for (const [format, most] of Object.entries({ ntfy: 4096, slack: 4000, discord: 2000, telegram: 4096 })) {
    const { text } = await callOf({ format }, [...silent, ...faults]);
    ok(Buffer.byteLength(text) <= most, format);
    strictEqual(text.match(/^Opened on pump/gm).length + Number(/^And (\d+) more$/m.exec(text)[1]), 700);
    const alone = (await callOf({ format }, silent)).text;
    ok(Buffer.byteLength(alone) <= most && alone.includes("500 sensors are silent"), format);
  }
});

Deno.test("an incident that is over by the time of its message is told as over", () => {
  const { lines, needsLook } = messageAbout([eventOf("fan"), eventOf("fan", "closed")], SENDER);
  deepStrictEqual([lines.length, needsLook], [1, false]);
  match(lines[0].text, /^Opened and closed on fan. It ended/);
});

Deno.test("each service's way of asking for a wait is understood", async () => {
  await using server = new WebhookServer();
  const { notify: [config] } = configWith([{ url: server.url }]);
  const date = "Tue, 05 May 2026 10:00:00 GMT";
  for (
    const [headers, body, wait] of [
      [{ "retry-after": "30" }, "rate_limited", 30_000],
      [{ date, "retry-after": date.replace("10:00", "10:02") }, "", 120_000],
      [{}, '{"retry_after":1.5}', 1500],
      [{}, '{"ok":false,"parameters":{"retry_after":7}}', 7000],
      [{ "retry-after": "soon" }, "null", undefined],
    ]
  ) {
    server.answer = () => new Response(body, { status: 429, headers });
    strictEqual((await post(config, messageAbout([eventOf("fan")], SENDER))).retryAfterMs, wait);
  }
});

Deno.test("a redirect is followed only within the same origin", async () => {
  await using server = new WebhookServer();
  await using elsewhere = new WebhookServer();
  const { notify: [config] } = configWith([{ url: `${server.url}/old`, token: "t0ken" }]);
  const postVia = (location, status) => {
    server.answer = ({ url }) => url.pathname === "/old" ? Response.redirect(location, status) : new Response("ok");
    return post(config, messageAbout([eventOf("fan")], SENDER));
  };
  for (const status of [301, 302, 307, 308]) match((await postVia(elsewhere.url, status)).text, /does not follow/);
  strictEqual((await postVia(`${server.url}/login`, 302)).isTaken, false);
  strictEqual((await postVia(`${server.url}/old`, 307)).isTaken, false);
  strictEqual((await postVia(`${server.url}/new`, 308)).isTaken, true);
  deepStrictEqual([elsewhere.calls.items, JSON.parse(server.taken.items[0].body).channel], [[], "fan"]);
});

Deno.test("notify says what each receiver answered, and shows no secret even if the answer has it", async () => {
  using folder = new TemporaryFolder();
  await using good = new WebhookServer();
  await using rude = new WebhookServer();
  await using dead = new WebhookServer();
  await dead.kill();
  rude.answer = ({ url, headers }) =>
    new Response(`No ${encodeURIComponent(url.href)} for ${headers.get("authorization")}`, { status: 404 });
  const notify = [
    { urlEnv: "HOOK", format: "ntfy" },
    { url: `${rude.url}/hooks/SECRET1?key=SECRET2&SECRET6`, tokenFile: folder.write("token", "SECRET3 \r") },
    { url: `${dead.url}/SECRET4` },
  ];
  const config = folder.write("config.json", configFor("mqtt://127.0.0.1:1", { notify }));
  const { code, stdout, stderr } = await judder(["notify", "--config", config], {
    env: { HOOK: `${good.url.replace("//", "//me:SECRET%405@")}/plant` },
  });
  strictEqual(code, 1);
  match(stdout, /^ntfy: delivered, 200 OK\njson: FAILED, 404 Not Found: "No .*\njson 2: FAILED, nothing listens/);
  doesNotMatch(stdout + stderr, /SECRET/);
  strictEqual(good.calls.items[0].headers.get("authorization"), `Basic ${btoa("me:SECRET@5")}`);
  strictEqual(rude.calls.items[0].headers.get("authorization"), "Bearer SECRET3");
});

Deno.test("a bad receiver is refused by its key, without its secret", () => {
  for (
    const [notify, why] of [
      ["https://ntfy.test/SECRET", /notify: must be a list/],
      [["https://ntfy.test/SECRET"], /notify\[0\]: must be an object/],
      [[{ url: "ntfy.test/SECRET" }], /notify\[0\].url: must be a URL/],
      [[{ urlEnv: "https://ntfy.test/SECRET" }], /urlEnv: names an environment variable that is not set/],
      [[{ urlFile: "https://ntfy.test/SECRET" }], /urlFile: must name a file/],
      [[{ url: "https://a.test", tokenFile: "12:SECRET" }], /tokenFile: cannot read that file/],
      [[{ url: "https://api.telegram.org", format: "telegram" }], /token: is missing.*chatId: is missing/s],
      [[{ url: "https://a.test", token: "SECRET\nX: 1" }], /token: must be ASCII/],
      [[{ url: "https://a.test", format: "teams" }], /format: must be one of.*"teams"/],
      [[{}], /url: is missing/],
    ]
  ) throws(() => configWith(notify), ({ message }) => why.test(message) && !message.includes("SECRET"));
});
