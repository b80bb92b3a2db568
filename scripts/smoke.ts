// The test that every shipped form must pass. It takes the command that runs judder; by default, the bundle.
import { deepStrictEqual, strictEqual } from "node:assert/strict";
import { Buffer } from "node:buffer";
import { resolve } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { Channel } from "../src/channel/channel.ts";
import { startEmbeddedBroker } from "../src/demo/embedded_broker.ts";
import { Client, inBatches } from "./harness/client.ts";
import { Process } from "./harness/process.ts";
import { noise } from "./harness/signals.ts";
import { TemporaryFolder } from "./harness/temporary_folder.ts";
import { BUNDLE, runArguments } from "./runtime.ts";

/** Under an emulator, starting alone can take a minute. */
const PATIENCE_SECONDS = 300;

/** A birth with one metric, the Double "v" at 1.5. Only reading one makes judder load its protobuf library. */
const SPARKPLUG_BIRTH = Buffer.from("120e0a0176200a69000000000000f83f1800", "hex");

/**
 * Runs a command as the agent, from an empty folder and with an empty Deno cache. It must publish the very
 * alarms that the source gives, read Sparkplug, serve its page, keep a history, and stop cleanly.
 */
export async function smoke(command: readonly string[]): Promise<string> {
  const fields = ["x", "y", "z"];
  const samples = noise(1, [1500], [1500, 5], [1500, 5, 30]);
  using channel = new Channel({ name: "fan", fields });
  const expected = samples.flatMap((sample) => channel.update(sample) ?? []);
  strictEqual(expected.length, 2, "the signal has two changes");

  using folder = new TemporaryFolder();
  using cache = new TemporaryFolder();
  await using broker = await startEmbeddedBroker();
  await using client = await Client.connect(broker.url);
  const channels = [
    { name: "{1}", topic: "sensors/+/accel", fields },
    { name: "pump", topic: "spBv1.0/plant/NDATA/edge", format: "sparkplug", fields: ["v"] },
  ];
  folder.write("config.json", { mqtt: { url: broker.url }, channels, stateDir: "state", http: { port: 0 } });
  await using agent = new Process([...command, "run", "--config", "config.json"], {
    cwd: folder.path,
    env: { DENO_DIR: cache.path },
  });
  const pageUrl = /http:\S+/.exec(await agent.logged(/The page is at/, PATIENCE_SECONDS))![0];
  await client.status("online", { seconds: PATIENCE_SECONDS });
  await client.publish("sensors/fan/accel", inBatches(samples, 100));
  await client.state("fan", (state) => state.samples === samples.length);
  await client.alarms.find((alarm) => alarm.sample === expected[1].sample);
  await client.publish("spBv1.0/plant/NBIRTH/edge", [SPARKPLUG_BIRTH]);
  await client.state("pump", (state) => state.samples === 1);

  const essence = (
    { sample, summary, statistic }: { sample: number; summary: string; statistic?: number },
  ): unknown => [sample, summary, statistic];
  deepStrictEqual(client.alarms.items.map(essence), expected.map(essence));
  for (const path of ["channel?name=fan", "page.js", "page.css", "uplot.js", "api/trend?channel=fan", "healthz"]) {
    const response = await fetch(pageUrl + path);
    strictEqual(response.status, 200, `${path}: ${await response.text()}`);
  }
  strictEqual((await agent.stop()).code, 0, agent.stderr.items.join("\n"));
  await client.status("offline");
  // judder carries on without its disk, so a runtime that lacks something may show only here.
  deepStrictEqual(agent.stderr.items.filter((line) => /^\S+ (ERROR|WARN)(?! +Alarm raised)/.test(line)), []);
  strictEqual(storedAlarms(folder.file("state/history.db")), expected.length, "alarms in the history");
  const places = expected.map(({ sample }) => sample).join(" and ");
  return `Smoke test passed: alarms at samples ${places}, the same as from source`;
}

function storedAlarms(path: string): unknown {
  using history = new DatabaseSync(path, { readOnly: true });
  return history.prepare("SELECT count(*) AS count FROM entries").get()!.count;
}

if (import.meta.main) {
  // The command runs in another folder.
  const given = Deno.args.map((word) => /^[^-/].*\//.test(word) ? resolve(word) : word);
  console.log(await smoke(given.length > 0 ? given : [Deno.execPath(), ...runArguments(BUNDLE)]));
}
