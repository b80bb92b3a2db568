import { deepStrictEqual, match, ok, strictEqual } from "node:assert/strict";
import { cpSync } from "node:fs";
import { SteppedClock } from "../../../scripts/harness/stepped_clock.ts";
import { TemporaryFolder } from "../../../scripts/harness/temporary_folder.ts";
import { WebhookServer } from "../../../scripts/harness/webhook_server.ts";
import { OwnTopics } from "../../../src/delivery/own_topics.ts";
import { StaleTopics } from "../../../src/delivery/stale_topics.ts";
import { StateFolder } from "../../../src/storage/state_folder.ts";
import { withIncident } from "../../support/agent.ts";
import { configWith, eventOf, notifierFor } from "./rig.ts";

const heardBy = (server) => server.taken.items.map(({ body }) => JSON.parse(body).incidents.map(({ id }) => id));
const status = (status, headers) => () => new Response("no", { status, headers });

Deno.test("100 sensors that go silent over a minute are one message", async () => {
  using clock = new SteppedClock();
  await using server = new WebhookServer();
  const notifier = notifierFor(clock, [{ url: server.url }]);
  for (let sensor = 0; sensor < 100; sensor++) {
    notifier.take(eventOf(`m${sensor}`, "opened", { kind: "silent" }));
    await notifier.pass(Number(sensor % 5 < 3));
  }
  await notifier.pass(5);
  deepStrictEqual(heardBy(server).map(({ length }) => length), [100]);
  strictEqual(JSON.parse(server.taken.items[0].body).title, "100 silent sensors");
});

Deno.test("an endless trickle holds no fault back for long, and stays under the services' rates", async () => {
  using clock = new SteppedClock();
  await using server = new WebhookServer();
  const notifier = notifierFor(clock, [{ url: server.url }]);
  for (let second = 0; second < 600; second++) {
    notifier.take(eventOf(`m${second}`));
    await notifier.pass(1);
    if (second === 10) strictEqual(heardBy(server).length, 1);
  }
  await notifier.pass(30);
  strictEqual(new Set(heardBy(server).flat()).size, 600);
  ok(heardBy(server).length <= 15 + 630 / 20 + 1);
});

Deno.test("tries back off, wait as long as they are told, and end in a delivery", async () => {
  using clock = new SteppedClock();
  await using server = new WebhookServer();
  const notifier = notifierFor(clock, [{ url: server.url }]);
  const [receiver] = notifier.receivers;
  server.answer = status(503);
  notifier.take(eventOf("fan"));
  await notifier.pass(2);
  deepStrictEqual([server.calls.items.length, receiver.problem], [1, undefined]);
  await notifier.pass(40);
  deepStrictEqual([server.calls.items.length, receiver.problem], [
    6,
    'Cannot notify "json": 503 Service Unavailable: "no"',
  ]);
  server.answer = status(429, { "retry-after": "600" });
  await notifier.pass(30);
  server.answer = status(200);
  await notifier.pass(500);
  deepStrictEqual([server.calls.items.length, heardBy(server)], [7, []]);
  await notifier.pass(100);
  deepStrictEqual([heardBy(server), receiver.problem], [[["fan opened"]], undefined]);
});

Deno.test("a receiver that never answers holds up no other, and one event that is refused no others", async () => {
  using clock = new SteppedClock();
  await using slow = new WebhookServer();
  await using picky = new WebhookServer();
  slow.answer = () => new Promise(() => {});
  picky.answer = ({ body }) => status(body.includes("odd") ? 400 : 200)();
  const notifier = notifierFor(clock, [{ url: slow.url }, { url: picky.url }]);
  for (const channel of ["odd", "fan", "pump"]) notifier.take(eventOf(channel));
  await notifier.pass(30, notifier.receivers.slice(1));
  deepStrictEqual(heardBy(picky).flat(), ["fan opened", "pump opened"]);
  deepStrictEqual(notifier.receivers.map(({ outbox }) => outbox.entries.size), [3, 1]);
  notifier.receivers.forEach((receiver) => receiver[Symbol.dispose]());
});

Deno.test("what waits outlives a restart, and follows its receiver to a mended URL or another place", async () => {
  using clock = new SteppedClock();
  using temporary = new TemporaryFolder();
  using folder = new StateFolder(temporary.path, () => {});
  await using first = new WebhookServer();
  await using second = new WebhookServer();
  second.answer = status(404);
  const wrong = { url: `${second.url}/wrong`, name: "phone" };
  const before = notifierFor(clock, [{ url: first.url }, { url: `${second.url}/a` }, wrong], { folder });
  before.take(eventOf("fan"));
  await before.pass(2);
  await before.stored();

  second.answer = status(200);
  const notify = [{ url: `${second.url}/a` }, { url: first.url }, { ...wrong, url: `${second.url}/b` }];
  const after = notifierFor(clock, notify, { folder });
  await after.pass(2);
  deepStrictEqual([heardBy(first).length, second.taken.items.map(({ url }) => url.pathname).sort()], [1, ["/a", "/b"]]);
  after.take(eventOf("pump"));
  const { outboxes } = after;
  after.configure(configWith([]));
  await Promise.all(outboxes.map((outbox) => outbox.settled()));
  match(after.log.items.at(-1), /no longer in the config, which drops 1 notification about .*pump/);
  deepStrictEqual(folder.list("notices"), []);
});

Deno.test("what waits follows its receiver through one edit after another", async () => {
  using clock = new SteppedClock();
  using temporary = new TemporaryFolder();
  using folder = new StateFolder(temporary.path, () => {});
  await using server = new WebhookServer();
  const [gone, wrong, right] = ["gone", "wrong", "right"].map((path) => ({ url: `${server.url}/${path}` }));
  const before = notifierFor(clock, [gone, wrong], { folder });
  before.take(eventOf("fan"));
  for (const notify of [[gone, right], [right], [{ ...right, name: "phone" }], [right]]) {
    before.configure(configWith(notify));
  }
  await before.stored();
  strictEqual(folder.list("notices").length, 1);
  await notifierFor(clock, [{ ...right, name: "pager" }], { folder }).pass(2);
  deepStrictEqual(heardBy(server), [["fan opened"]]);
});

Deno.test("a closing does not overtake its refused opening", async () => {
  using clock = new SteppedClock();
  await using server = new WebhookServer();
  server.answer = status(400);
  const notifier = notifierFor(clock, [{ url: server.url }]);
  notifier.take(eventOf("fan"));
  await notifier.pass(6);
  server.answer = status(200);
  notifier.take(eventOf("fan", "closed"));
  await notifier.pass(30);
  deepStrictEqual(heardBy(server).flat(), ["fan opened", "fan closed"]);
});

Deno.test("a mute does not drop an incident that opened before it, and is not yet sent", async () => {
  using clock = new SteppedClock();
  await using server = new WebhookServer();
  const muted = new Set();
  const notifier = notifierFor(clock, [{ url: server.url }], { muted });
  notifier.take(eventOf("fan"));
  muted.add("fan");
  notifier.take(eventOf("fan", "closed"));
  muted.clear();
  await notifier.pass(6);
  deepStrictEqual(JSON.parse(server.taken.items[0].body).incidents, [
    JSON.parse(JSON.stringify(eventOf("fan"))),
    eventOf("fan", "closed"),
  ]);
});

Deno.test("after a mute, only what is still open, or was told before it, is told", async () => {
  using clock = new SteppedClock();
  await using server = new WebhookServer();
  const muted = new Set(["lasting", "passing", "earlier"]);
  const notifier = notifierFor(clock, [{ url: server.url }], { muted });
  const events = [
    "lasting opened",
    "lasting acknowledged",
    "passing opened",
    "passing closed",
    "earlier closed",
    "fan opened",
  ];
  for (const event of events) notifier.take(eventOf(...event.split(" ")));
  await notifier.pass(60);
  muted.clear();
  await notifier.pass(5);
  deepStrictEqual(heardBy(server), [["fan opened"], ["lasting opened", "earlier closed"]]);
});

Deno.test("the stored sample of notices and stale topics opens whole", async () => {
  using clock = new SteppedClock();
  using temporary = new TemporaryFolder();
  cpSync(new URL("../../storage/samples/version_1_with_notices", import.meta.url), temporary.path, { recursive: true });
  using folder = new StateFolder(temporary.path, () => {});
  await using server = new WebhookServer();
  const notifier = notifierFor(clock, [{ url: server.url }], { folder });
  await notifier.pass(5);
  await notifier.stored();
  deepStrictEqual(heardBy(server), [["fan opened", "fan closed"]]);
  const cleared = [];
  const publish = (_purpose, topic) => Promise.resolve(cleared.push(topic));
  new StaleTopics(folder).clear({ publish, bars: () => false }, new OwnTopics("judder", "test"));
  deepStrictEqual(cleared, ["judder/channels/pump"]);
});

Deno.test("an agent tells of incidents and not of alarms, shows a refusal, and its mute ends by itself", async () => {
  using clock = new SteppedClock();
  await using good = new WebhookServer();
  await using bad = new WebhookServer();
  bad.answer = ({ url }) => new Response(url.href, { status: 403 });
  const notify = [{ url: `${good.url}/SECRET` }, { url: `${bad.url}/SECRET`, name: "<phone>" }];
  await using plant = await withIncident({ notify, http: { port: 0, publicUrl: "https://gateway.test" } });
  const { agent, client, incident } = plant;
  const told = JSON.parse((await good.taken.find(Boolean)).body);
  deepStrictEqual([told.incidents, told.link], [
    client.incidents.items,
    `https://gateway.test/incident?id=${incident}`,
  ]);
  await agent.logged(/^error Cannot notify/);
  const [page, metrics] = [(await agent.get("")).text, (await agent.get("metrics")).text];
  match(page, /Cannot notify .*phone.*403 Forbidden/);
  match(metrics, /^judder_notify_failing\{receiver="<phone>"\} 1$/m);
  ok(![page, metrics, ...agent.log.items].some((text) => text.includes("SECRET")) && !page.includes("<phone>"));

  await agent.command({ action: "mute", channel: "fan", hours: 1 });
  await agent.command({ action: "close", channel: "fan" });
  for (let step = 0; step < 3; step++) clock.step(5000);
  match((await agent.get("metrics")).text, /^judder_notify_waiting_events\{receiver="json"\} 1$/m);
  const unmuted = client.messages.next(({ topic, text }) =>
    topic.endsWith("channels/fan") && JSON.parse(text).mutedUntil === null
  );
  clock.step(3_600_000);
  await Promise.all([unmuted, good.taken.find(({ body }) => JSON.parse(body).incidents[0].event === "closed")]);
});
