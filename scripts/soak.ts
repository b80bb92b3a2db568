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
/** Sent in turn, each of these is a change. */
const BURSTS = [noise(1, [600]), noise(2, [600, 1, 20])].map((rows) => JSON.stringify(rows));
const FAULTS = ["broker killed", "link cut", "agent killed"] as const;

interface Raised {
  id: string;
  channel: string;
}

async function soak(rounds: number, seed: number): Promise<void> {
  await bundle();
  const random = new Random(seed);
  using folder = new TemporaryFolder();
  await using broker = await Mosquitto.start();
  using relay = await Relay.to(broker.port);
  const channels = [{ name: "{1}", topic: "sensors/+", fields: ["x", "y", "z"] }];
  const config = folder.write("config.json", {
    mqtt: { url: relay.url },
    channels,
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
    observers.push(started.use(await Client.connect(broker.url, ["judder/alarms/#", "judder/status/#"], 0)));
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
  const raised = (): Raised[] => logged().filter(({ message }) => message.startsWith("Alarm raised"));
  const received = (): Raised[] => observers.flatMap(({ alarms }) => alarms.items);
  for (let waited = 0; waited < 120 && Deno.readDirSync(folder.file("state/outbox")).next().value; waited++) {
    await sleep(1000);
  }
  deepStrictEqual((await agents.at(-1)!.stop()).code, 0);
  await observers.at(-1)!.publish("judder/status/end", ["end"]);
  await observers.at(-1)!.messages.find(({ text }) => text === "end");

  const arrived = new Set(received().map(({ id }) => id));
  const lost = raised().filter(({ id }) => !arrived.has(id));
  console.log(
    `${rounds} rounds: ${Object.entries(tally).map(([fault, count]) => `${fault} ${count} times`).join(", ")}`,
  );
  console.log(
    `${raised().length} alarms logged, ${lost.length} lost, ${received().length - arrived.size} delivered again`,
  );
  ok(raised().length >= rounds, "too few alarms were raised to show anything");
  deepStrictEqual(lost, []);
  deepStrictEqual(logged().filter(({ message }) => /Cannot (use|write)/.test(message)), []);
  for (const sensor of SENSORS) {
    const inOrder = raised().filter(({ channel }) => channel === sensor).map(({ id }) => id);
    const wanted = new Set(inOrder);
    deepStrictEqual([...arrived].filter((id) => wanted.has(id)), inOrder, `${sensor}'s alarms came out of order`);
    ok(inOrder.length > 0);
  }
}

await runTask({
  usage: "soak [--rounds N] [--seed N]",
  description: "Checks that no alarm that was logged is lost, and that the agent always starts again. Needs Mosquitto.",
  flags: {
    rounds: { value: "N", help: "Faults to cause. Default: 200" },
    seed: { value: "N", help: "Seed of the faults. Default: 1" },
  },
  run: (args) => soak(args.positiveNumber("rounds") ?? 200, args.positiveNumber("seed") ?? 1),
});
