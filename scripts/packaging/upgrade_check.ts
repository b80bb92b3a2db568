// Upgrades the installed 1.0.0 to the .deb that is named. For .ci/packages, which purges the package afterwards.
import { deepStrictEqual, match, ok, strictEqual } from "node:assert/strict";
import { VERSION } from "../../src/common/version.ts";
import { startEmbeddedBroker } from "../../src/demo/embedded_broker.ts";
import { Client, inBatches } from "../harness/client.ts";
import { Process } from "../harness/process.ts";
import { Relay } from "../harness/relay.ts";
import { noise } from "../harness/signals.ts";
import { outputOf } from "../task.ts";
import { namesIn } from "./files.ts";

const CONFIG = "/etc/judder/config.json";
const [STATE, CACHE] = ["/var/lib/judder", "/var/cache/judder"];
const BASELINE = 1500;

/** As the unit starts it. The build machine need not run systemd. */
function startService(): Process {
  const asJudder = ["setpriv", "--reuid", "judder", "--regid", "judder", "--clear-groups"];
  const environment = ["env", "-i", `DENO_DIR=${CACHE}`, `STATE_DIRECTORY=${STATE}`];
  return new Process([...asJudder, ...environment, "/usr/bin/judder", "run", "--config", CONFIG], { cwd: "/" });
}

await using broker = await startEmbeddedBroker();
await using client = await Client.connect(broker.url);
using relay = await Relay.to(Number(new URL(broker.url).port));
const send = (sensor: string, samples: number[][]): Promise<void> =>
  client.publish(`sensors/${sensor}/accel`, inBatches(samples, 100), { qos: 0 });

const edited = Deno.readTextFileSync(CONFIG).replace("mqtt://localhost:1883", relay.url).replace("9464", "0");
Deno.writeTextFileSync(CONFIG, edited);
await outputOf(["install", "--directory", "--owner=judder", "--group=judder", STATE, CACHE]);

// The old agent learns two machines. Then one of them changes, and the alarm does not reach the broker.
await using old = startService();
await old.logged(/judder 1\.0\.0 is starting/);
await client.status("online");
await send("pump", noise(2, [BASELINE]));
await client.state("pump", ({ samples }) => samples === BASELINE);
relay.losesUpstream = true;
await send("fan", noise(1, [BASELINE], [BASELINE, 5]));
const raised = await old.logged(/Alarm raised on "fan"/);
relay.refuses = true;
relay.cut();

// With no input, and no answer from the machine's dpkg.cfg, dpkg fails if it has a question about the config.
await outputOf(["dpkg", "--refuse-confold,confnew,confdef", "--no-triggers", "--install", Deno.args[0]]);
strictEqual(Deno.readTextFileSync(CONFIG), edited, "the edited config");
deepStrictEqual(namesIn("/etc/judder"), ["config.json"]);

// The restart that postinst asks of systemd.
strictEqual((await old.stop()).code, 0, old.stderr.items.join("\n"));
strictEqual(client.alarms.items.length, 0, "alarms delivered before the upgrade");
strictEqual(namesIn(`${STATE}/outbox`).length, 1, "unsent alarms");
relay.refuses = false;
const from = client.messages.items.length;
await using upgraded = startService();
ok((await upgraded.logged(/is starting/)).includes(`judder ${VERSION} `));
await client.status("online", { from });

const unsent = await client.alarms.find(({ channel }) => channel === "fan");
ok(raised.includes(unsent.id) && raised.includes(unsent.summary), `${JSON.stringify(unsent)} is not ${raised}`);

// Every sample that the new agent gets is of the changed pump, so only the old baseline can show a change.
await send("pump", noise(3, [BASELINE, 5]));
const found = await client.alarms.find(({ channel, event }) => channel === "pump" && event === "change");
match(found.summary, /rose/);
ok(found.sample > BASELINE, `the samples are counted afresh: ${found.sample}`);

strictEqual((await upgraded.stop()).code, 0, upgraded.stderr.items.join("\n"));
deepStrictEqual(namesIn(`${STATE}/outbox`), []);
deepStrictEqual(upgraded.stderr.items.filter((line) => /\berror\b|afresh|\.bad\b/i.test(line)), []);
console.log(`Upgrade passed: the unsent alarm arrived, and the old baseline gave one at sample ${found.sample}`);
