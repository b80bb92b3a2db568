import { deepStrictEqual } from "node:assert/strict";
import { parseConfig } from "../../mod.ts";
import { SampleQueue } from "../../src/watch/backlog.ts";
import { OpenChannels } from "../../src/watch/open_channels.ts";
import { configFor } from "../support/agent.ts";

const CAUSE = "Its gateway has died";

/** Sends three samples, two deaths and a sample to a busy agent, and gives the events. */
function eventsAroundDeath(settings) {
  const events = [];
  const note = ({ event, summary, sample }) => events.push([event, summary, sample]);
  const open = new OpenChannels(
    parseConfig(configFor("mqtt://localhost", { channels: [{ topic: "t", ...settings }] })),
    {
      log() {},
      raise: note,
      onIncidents: (_, incidents) => incidents.forEach(note),
      onOpened() {},
    },
  );
  const channel = open.adopt(open.router.rules[0], { topic: "t" }, undefined, {});
  open.backlog.isBusy = true;
  const inlet = new SampleQueue(open.backlog, 1, channel);
  for (const value of [1, 2, 3]) inlet.take(Float64Array.of(value), value);
  inlet.fallSilent(CAUSE);
  inlet.fallSilent(CAUSE);
  inlet.take(Float64Array.of(4), 4);
  open.backlog.flush();
  return events;
}

Deno.test("a sensor that is known to be gone is silent at once, after the samples that waited, and only once", () => {
  deepStrictEqual(eventsAroundDeath({}), [
    ["silent", CAUSE, 3],
    ["opened", CAUSE, 3],
    ["resumed", "Samples are arriving again", 3],
    ["closed", CAUSE, 4],
  ]);
  deepStrictEqual(eventsAroundDeath({ silentAfterSeconds: false }), []);
});
