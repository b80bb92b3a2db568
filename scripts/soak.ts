// The fault run: the bundled agent on loopback, under random broker kills, cut links and kill -9.
import { deepStrictEqual, ok } from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { Random } from "../src/detector/random.ts";
import { bundle } from "./bundle.ts";
import { Client } from "./harness/client.ts";
import { Mosquitto } from "./harness/mosquitto.ts";
import { Process } from "./harness/process.ts";
import { Relay } from "./harness/relay.ts";
import { noise } from "./harness/signals.ts";
import { TemporaryFolder } from "./harness/temporary_folder.ts";
import { BUNDLE, runArguments } from "./runtime.ts";
import { runTask } from "./task.ts";

const SENSORS = ["fan", "pump", "motor"];
/** Sent in turn, each of these is a change, and opens or closes an incident. */
const BURSTS = [noise(1, [700]), noise(2, [700, 1, 20])].map((rows) => JSON.stringify(rows));
const FAULTS = ["broker killed", "link cut", "agent killed"] as const;

interface Raised {
  id: string;
  channel: string;
  event: string;
}

/** Checks that all that was logged has arrived, and in order. Gives what arrived, without its repeats. */
function checkDelivery(what: string, raised: Raised[], received: Raised[]): Raised[] {
  const arrived = new Map(received.map((message) => [message.id, message]));
  const lost = raised.filter(({ id }) => !arrived.has(id));
  console.log(
    `${raised.length} ${what} logged, ${lost.length} lost, ${received.length - arrived.size} delivered again`,
  );
  deepStrictEqual(lost, []);
  for (const sensor of SENSORS) {
    // What a crash kept in the incidents' file is logged a second time.
    const wanted = new Set(raised.filter(({ channel }) => channel === sensor).map(({ id }) => id));
    const inOrder = arrived.keys().filter((id) => wanted.has(id)).toArray();
    deepStrictEqual(inOrder, [...wanted], `${sensor}'s ${what} came out of order`);
    ok(wanted.size > 0, `too few ${what} were raised to show anything`);
  }
  return [...arrived.values()];
}

async function soak(rounds: number, seed: number): Promise<void> {
  await bundle();
  const random = new Random(seed);
  using folder = new TemporaryFolder();
  await using broker = await Mosquitto.start();
  using relay = await Relay.to(broker.port);
  const channels = [{ name: "{1}", topic: "sensors/+", fields: ["x", "y", "z"], bounds: [{ above: 10 }] }];
  const config = folder.write("config.json", {
    mqtt: { url: relay.url },
    channels,
    modes: { signal: "readings" },
    stateDir: "state",
    log: { format: "json" },
  });

  await using started = new AsyncDisposableStack();
  const agents: Process[] = [];
  const observers: Client[] = [];
  const startAgent = (): number =>
    agents.push(started.use(new Process([Deno.execPath(), ...runArguments(BUNDLE), "run", "--config", config])));
  // At QoS 0 the broker hands a message to the observer before it acknowledges it, so a kill cannot come between.
  const connectClients = async (): Promise<Client> => {
    observers.push(
      started.use(await Client.connect(broker.url, ["judder/alarms/#", "judder/incidents/#", "judder/status/#"], 0)),
    );
    return started.use(await Client.connect(broker.url, []));
  };
  let sensors = await connectClients();
  startAgent();
  await observers[0].status("online");

  let bursts = 0;
  const tally = Object.fromEntries(FAULTS.map((fault) => [fault, 0]));
  for (let round = 0; round < rounds; round++) {
    const sending = setInterval(() => {
      for (const name of SENSORS) sensors.publish(`sensors/${name}`, [BURSTS[bursts % 2]], { qos: 0 }).catch(() => {});
      bursts++;
    }, 25);
    await sleep(50 + 150 * random.uniform());
    // Half the time, alarms are already vanishing when the fault comes.
    relay.losesUpstream = random.uniform() < 0.5;
    await sleep(150 * random.uniform());
    const fault = FAULTS[Math.floor(FAULTS.length * random.uniform())];
    tally[fault]++;
    relay.refuses = true;
    await (fault === "agent killed"
      ? agents.at(-1)!.stop("SIGKILL")
      : fault === "broker killed"
      ? broker.kill()
      : undefined);
    clearInterval(sending);
    relay.cut();
    if (fault === "broker killed") {
      await broker.start();
      sensors = await connectClients();
    }
    const from = observers.at(-1)!.messages.items.length;
    relay.refuses = false;
    if (fault === "agent killed") startAgent();
    await observers.at(-1)!.status("online", { from });
  }

  // The last agent sends what is left, with no more faults.
  const logged = (): (Raised & { message: string })[] =>
    agents.flatMap(({ stderr }) => stderr.items.filter(Boolean).map((line) => JSON.parse(line)));
  for (let waited = 0; waited < 120 && Deno.readDirSync(folder.file("state/outbox")).next().value; waited++) {
    await sleep(1000);
  }
  deepStrictEqual((await agents.at(-1)!.stop()).code, 0);
  await observers.at(-1)!.publish("judder/status/end", ["end"]);
  await observers.at(-1)!.messages.find(({ text }) => text === "end");

  const faults = Object.entries(tally).map(([fault, count]) => `${fault} ${count} times`);
  console.log(`${rounds} rounds: ${faults.join(", ")}`);
  const loggedAs = (start: string): Raised[] => logged().filter(({ message }) => message.startsWith(start));
  const alarms = checkDelivery("alarms", loggedAs("Alarm raised"), observers.flatMap(({ alarms }) => alarms.items));
  ok(alarms.length >= rounds, "too few alarms were raised to show anything");
  const received = observers.flatMap(({ incidents }) => incidents.items);
  const incidents = checkDelivery("messages about incidents", loggedAs("Incident"), received);
  for (const sensor of SENSORS) {
    const story = incidents.filter(({ channel }) => channel === sensor).map(({ event }) => event[0]).join("");
    ok(/^(ow*c)*(ow*)?$/.test(story), `${sensor}'s incidents did not open and close by turns: ${story}`);
  }
  deepStrictEqual(logged().filter(({ message }) => /Cannot (use|write)/.test(message)), []);
}

await runTask({
  usage: "soak [--rounds N] [--seed N]",
  description: "Checks that no alarm or incident is lost, and that the agent always starts again. Needs Mosquitto.",
  flags: {
    rounds: { value: "N", help: "Faults to cause. Default: 200" },
    seed: { value: "N", help: "Seed of the faults. Default: 1" },
  },
  run: (args) => soak(args.positiveNumber("rounds") ?? 200, args.positiveNumber("seed") ?? 1),
});
