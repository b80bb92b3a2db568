import { deepStrictEqual, ok, strictEqual } from "node:assert/strict";
import { jsonPackets } from "../../bench/subjects.ts";
import { Feeder, publishPacket } from "../../scripts/harness/feeder.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { Random } from "../../src/detector/random.ts";
import { Backlog, SampleQueue } from "../../src/watch/backlog.ts";
import { configFor, SHAKING, STEADY } from "../support/agent.ts";
import { startJudder } from "../support/cli.ts";

Deno.test("a flood is held back at the socket, and starves neither keepalives nor alarms", async () => {
  using folder = new TemporaryFolder();
  using feeder = await Feeder.start();
  await using agent = startJudder([
    "run",
    "--config",
    folder.write("config.json", configFor(feeder.url, { mqtt: { keepaliveSeconds: 2 }, stateDir: "state" })),
  ]);
  await feeder.events.find((event) => event === "judder/status/test");
  const packets = jsonPackets(10, 20_000);
  const seen = (wanted) => feeder.events.items.filter((event) => event === wanted).length;
  await feeder.write(packets, 3);
  await feeder.write(publishPacket("sensors/fan/accel", JSON.stringify([...STEADY, ...SHAKING])));
  for (let written = 0; seen("ping") < 3 || seen("judder/alarms/fan") < 1; written++) {
    ok(written < 2000, "the flood must be outlasted");
    await feeder.write(packets);
  }
  deepStrictEqual([seen("connect"), agent.stderr.items.filter((line) => /Lost/.test(line))], [1, []]);
});

Deno.test("under load samples wait, and then all go in, in order", () => {
  const backlog = new Backlog();
  const taken = [];
  const queue = new SampleQueue(backlog, 2, {
    take: (values, time) => taken.push([time, ...values]),
    takeMany: (rows, count, times) =>
      times.slice(0, count).forEach((time, at) => taken.push([time, rows[2 * at], rows[2 * at + 1]])),
  });
  const sent = [];
  const sendAt = (time) => {
    backlog.countMessage(time);
    sent.push([time, sent.length, -sent.length]);
    queue.take(Float64Array.from(sent.at(-1).slice(1)), time);
  };
  for (let time = 0; time < 1000; time++) sendAt(time);
  strictEqual(taken.length, sent.length, "at 1,000 a second nothing waits");
  for (let tick = 0; tick < 50_001; tick++) sendAt(1000 + tick / 100);
  sendAt(9000);
  ok(taken.length < sent.length);
  backlog.flush();
  deepStrictEqual(taken, sent);
});

Deno.test("a burst is known by its 5,000th message, and a lull ends it", () => {
  const backlog = new Backlog();
  const isBusyAfter = (messages, time) => {
    for (let sent = 0; sent < messages; sent++) backlog.countMessage(time);
    return backlog.isBusy;
  };
  deepStrictEqual([isBusyAfter(5000, 9000), isBusyAfter(1, 9020), isBusyAfter(1, 9220)], [false, true, false]);
});

Deno.test("channels of any width wait together, and more than there is room for loses none", () => {
  const backlog = Object.assign(new Backlog(), { isBusy: true });
  const random = new Random(1);
  const channels = Array.from({ length: 400 }, (_, index) => {
    const [dimension, sent, taken] = [1 + index % 12, [], []];
    const takeMany = (rows, count, times) => {
      for (let at = 0; at < count; at++) taken.push(times[at], ...rows.subarray(at * dimension, (at + 1) * dimension));
    };
    return { dimension, sent, taken, queue: new SampleQueue(backlog, dimension, { takeMany }) };
  });
  for (let time = 0; time < 70_000; time++) {
    const { dimension, sent, queue } = channels[Math.floor(channels.length * random.uniform())];
    const values = Float64Array.from({ length: dimension }, () => random.uniform());
    sent.push(time, ...values);
    queue.take(values, time);
  }
  ok(channels.every(({ taken }) => taken.length > 0), "the room must have run out");
  backlog.flush();
  for (const { sent, taken } of channels) deepStrictEqual(taken, sent);
});
