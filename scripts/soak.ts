// The fault run: the bundled agent on loopback, under random kills of it, its broker and its receivers, and cut links.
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
import { WebhookServer } from "./harness/webhook_server.ts";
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
  await using started = new AsyncDisposableStack();
  const receivers = [started.use(new WebhookServer()), started.use(new WebhookServer())];
  const dead = new Set<WebhookServer>();
  // The second is slow, so that a kill often finds a message on its way.
  receivers[1].answer = () => sleep(700, new Response("ok"));
  const channels = [{ name: "{1}", topic: "sensors/+", fields: ["x", "y", "z"], bounds: [{ above: 10 }] }];
  const config = folder.write("config.json", {
    mqtt: { url: relay.url },
    channels,
    modes: { signal: "readings" },
    notify: receivers.map(({ url }, at) => ({ url, name: `receiver ${at + 1}` })),
    stateDir: "state",
    log: { format: "json" },
  });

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
  const tally = Object.fromEntries([...FAULTS, "receiver killed"].map((fault) => [fault, 0]));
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
    if (fault === "agent killed") await agents.at(-1)!.stop("SIGKILL");
    if (fault === "broker killed") await broker.kill();
    const receiver = receivers[Math.floor(receivers.length * random.uniform())];
    if (random.uniform() < 1 / 3 && !dead.has(receiver)) {
      tally["receiver killed"]++;
      await receiver.kill();
      dead.add(receiver);
    }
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
    for (const receiver of dead) if (random.uniform() < 0.3 && dead.delete(receiver)) receiver.start();
  }
  dead.forEach((receiver) => receiver.start());

  // The last agent sends what is left, with no more faults.
  const logged = (): (Raised & { message: string })[] =>
    agents.flatMap(({ stderr }) => stderr.items.filter(Boolean).map((line) => JSON.parse(line)));
  const holdsAny = (shelf: string): boolean => !Deno.readDirSync(folder.file(`state/${shelf}`)).next().done;
  for (let waited = 0; waited < 150 && ["outbox", "notices"].some(holdsAny); waited++) await sleep(1000);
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
  receivers.forEach(({ taken }, at) => {
    const notified = taken.items.flatMap(({ body }) => JSON.parse(body).incidents);
    checkDelivery(`events for receiver ${at + 1} (${taken.items.length} messages)`, loggedAs("Incident"), notified);
  });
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
