import { deepStrictEqual, match, strictEqual } from "node:assert/strict";
import { Client } from "../../scripts/harness/client.ts";
import { Mosquitto } from "../../scripts/harness/mosquitto.ts";
import { Process } from "../../scripts/harness/process.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { Outbox } from "../../src/storage/outbox.ts";
import { StateFolder } from "../../src/storage/state_folder.ts";
import { configFor, send, SHAKING, STEADY } from "../support/agent.ts";
import { connectedAgent } from "../support/shipped.ts";
import { JUDDER } from "../support/cli.ts";
import { needing } from "../support/needs.ts";

const mountTest = needing("mosquitto", "a mount namespace");

// Each mount is private to the agent's process, and goes with it. Both keep the baseline that an earlier run left.
for (
  const [name, mount, reason] of [
    [
      "full",
      'mount -t tmpfs -o size=128k none "$1" && cp -r "$2"/. "$1" && { cat /dev/zero >"$1/filler" 2>/dev/null; true; }',
      /no space left/,
    ],
    ["read-only", 'mount --bind "$2" "$1" && mount -o remount,ro,bind "$1"', /read-only file system/],
  ]
) {
  mountTest(`on a ${name} disk, the old baseline is used, alarms go out, and the fault is logged once`, async () => {
    using folder = new TemporaryFolder();
    await using broker = await Mosquitto.start();
    await using client = await Client.connect(broker.url);
    await using earlier = await connectedAgent(broker.url, { stateDir: folder.file("earlier") });
    await send(client, "fan", STEADY);
    await client.state("fan", (state) => state.samples === 1000);
    await earlier.stop();

    Deno.mkdirSync(folder.file("state"));
    const config = folder.write("config.json", configFor(broker.url, { stateDir: "state" }));
    await using agent = new Process([
      ...["unshare", "--map-root-user", "--mount", "sh", "-c", `${mount} && shift 2 && exec "$@"`, "sh"],
      ...[folder.file("state"), folder.file("earlier"), ...JUDDER, "run", "--config", config],
    ]);
    await agent.logged(/Connected/);
    await send(client, "fan", SHAKING, STEADY);
    await client.alarms.find(Boolean, { from: 1 });
    strictEqual((await agent.stop()).code, 0);
    const complaints = agent.stderr.items.filter((line) => line.includes("ERROR"));
    strictEqual(complaints.length, 1, complaints.join("\n"));
    match(complaints[0], reason);
    strictEqual(agent.stderr.items.filter((line) => line.includes("Cannot keep the history")).length, 1);
  });
}

Deno.test("an event that the disk did not take is stored once the disk is back", async () => {
  using temporary = new TemporaryFolder();
  temporary.write("outbox", "a file in the folder's way");
  using folder = new StateFolder(temporary.path, () => {});
  const outbox = new Outbox(folder, 10, () => {});
  await outbox.add({ id: "1", event: "change", channel: "fan" });
  match(folder.problem, /Cannot write/);
  Deno.removeSync(temporary.file("outbox"));
  await outbox.storeStragglers();
  deepStrictEqual([folder.problem, [...new Outbox(folder, 10, () => {}).entries].map(({ id }) => id)], [undefined, [
    "1",
  ]]);
});

Deno.test("a full outbox gives up silences before changes, and keeps its order on disk", async () => {
  using temporary = new TemporaryFolder();
  using folder = new StateFolder(temporary.path, () => {});
  const lost = [];
  const outbox = new Outbox(folder, 11, ({ id }) => lost.push(id));
  for (let id = 0; id < 13; id++) await outbox.add({ id, event: id === 5 ? "silent" : "change", channel: "fan" });
  await outbox.settled();
  deepStrictEqual([lost, [...new Outbox(folder, 11, () => {}).entries].map(({ id }) => id)], [[5, 0], [
    1,
    2,
    3,
    4,
    6,
    7,
    8,
    9,
    10,
    11,
    12,
  ]]);
});
