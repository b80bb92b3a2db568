import { deepStrictEqual, ok } from "node:assert/strict";
import { parseConfig } from "../../mod.ts";
import { Random } from "../../src/detector/random.ts";
import { OpenChannels } from "../../src/watch/open_channels.ts";
import { ChannelRecord } from "../../src/watch/record/channel_record.ts";
import { configFor } from "../support/agent.ts";

const LENGTH = 40_000;

/** A machine whose level, vibration and pitch change at random, with pauses, a step of the clock and a wild reading. */
function life(random, samplesWithOneTime) {
  const [rows, times] = [new Float64Array(2 * LENGTH), new Float64Array(LENGTH)];
  const now = { level: 0, size: 1, pitch: 0.7, lostMs: 0 };
  const changes = [
    () => now.level += 40 * random.normal() * random.uniform() ** 4,
    () => now.size = 6 ** random.normal(),
    () => now.pitch = 3 * random.uniform(),
    () => now.lostMs += random.uniform() < 0.3 ? -90_000 : 9000,
  ];
  for (let at = 0; at < LENGTH; at++) {
    if (random.uniform() < 1 / 900) changes[Math.floor(4 * random.uniform())]();
    rows.set([now.level + now.size * (Math.sin(now.pitch * at) + 0.2 * random.normal()), random.normal()], 2 * at);
    times[at] = 1.8e12 + now.lostMs + 10 * (at - at % samplesWithOneTime);
  }
  rows[70_001] = 1e200;
  return { rows, times };
}

/** All that a channel says and keeps of a life. */
function outcome(settings, feed, hasRoom = () => true) {
  const told = [];
  const note = ({ id: _id, incident: _incident, ...event }) => told.push(event);
  const config = configFor("mqtt://localhost", {
    channels: [{ topic: "t", fields: ["x", "y"], ...settings }],
    http: {},
  });
  const open = new OpenChannels(parseConfig(config), {
    log() {},
    raise: note,
    onIncidents: ({ record }, events) => events.forEach((event) => note({ ...event, clip: record.clipOf(event.kind) })),
    onOpened() {},
  });
  const watched = open.adopt(open.router.rules[0], { topic: "t" }, undefined, {});
  const { channel, monitor, trace } = watched;
  const keeper = { hasRoom, keep: (clip) => told.push(clip) };
  watched.record = new ChannelRecord({ name: "t", fields: channel.fields }, monitor, undefined, keeper);
  watched.record.usualClips.stored = [];
  feed(watched);
  const { rest, samples } = JSON.parse(monitor.snapshot());
  return {
    told,
    rest,
    samples,
    tests: channel.readings(),
    points: trace.points(),
    minute: watched.record.meter.bucket(0),
  };
}

Deno.test("batches give the very alarms, incidents, clips and state that single samples do", () => {
  const seen = new Set();
  for (
    const [seed, samplesWithOneTime, settings] of [
      [1, 1, { modes: { learnSamples: 5000 } }],
      [2, 50, { modes: { learnHours: 0.02 }, rateHz: 100 }],
      [3, 7, { modes: false, detector: { minChange: { level: 0, vibration: 0 } } }],
      [4, 1, { modes: { learnSamples: 3000 }, bounds: [{ measure: "rms", above: 4 }] }],
      [5, 1, { bounds: [{ above: 20 }] }],
      // So low a threshold has the views race each other.
      [6, 3, {
        detector: { threshold: { rule: "fixed", value: 1.7 }, minChange: { level: 0, vibration: 0, spectrum: 0 } },
      }],
    ]
  ) {
    const random = new Random(seed);
    const { rows, times } = life(random, samplesWithOneTime);
    const single = outcome(
      settings,
      (watched) => times.forEach((time, at) => watched.take(rows.subarray(2 * at, 2 * at + 2), time)),
    );
    const batched = outcome(settings, (watched) => {
      for (let at = 0, count; at < LENGTH; at += count) {
        count = Math.min(Math.ceil(900 * random.uniform() ** 2), LENGTH - at);
        watched.takeMany(rows.subarray(2 * at), count, times.subarray(at));
      }
    });
    deepStrictEqual(batched, single);
    for (const { view, kind } of single.told) seen.add(view ?? kind);
  }
  for (const wanted of ["level", "vibration", "step", "spectrum", "unfamiliar", "bound"]) ok(seen.has(wanted), wanted);
});

Deno.test("no usual clip is made while the history has no room, and one follows when it has", () => {
  const random = new Random(7);
  const clipsIfRoomAfter = (first) => {
    let samples = 0;
    const feed = (watched) => {
      for (; samples < 9000; samples++) watched.take(Float64Array.of(random.normal(), random.normal()), 10 * samples);
    };
    return outcome({}, feed, () => samples > first).told.filter(({ values }) => values);
  };
  deepStrictEqual(clipsIfRoomAfter(Infinity), []);
  ok(clipsIfRoomAfter(5000)[0].endedAt > 50_000);
});
