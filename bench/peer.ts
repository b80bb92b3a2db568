// Node-RED with the flow that people build by hand: an MQTT input, and a function that keeps a running RMS and a limit.
import { Feeder, publishPacket } from "../scripts/harness/feeder.ts";
import { Process } from "../scripts/harness/process.ts";
import { TemporaryFolder } from "../scripts/harness/temporary_folder.ts";
import { median } from "../scripts/statistics.ts";
import { formatCount } from "../src/common/format.ts";
import { figure, RUNS } from "./report.ts";
import { AS_PACKAGED, jsonPackets, Subject } from "./subjects.ts";

/** Version 5 needs Node 22, which Debian 12 lacks. */
const NODE_RED = "node-red@4.1.18";
const [CHANNELS, MESSAGES] = [10, 50_000];
/** Far above the traffic's RMS. A message over it shows that all before it have been through the function. */
const LIMIT = 100;
const RUNNING_RMS = `
  const { x, y, z } = msg.payload;
  const squares = 0.99 * (context.get(msg.topic) ?? 0) + 0.01 * (x * x + y * y + z * z);
  context.set(msg.topic, squares);
  return Math.sqrt(squares) > ${LIMIT} ? { topic: "alarms/" + msg.topic, payload: Math.sqrt(squares) } : null;`;

function flowFor(url: URL): object[] {
  const onTab = { z: "tab", broker: "broker" };
  return [
    { id: "tab", type: "tab" },
    { id: "broker", type: "mqtt-broker", broker: url.hostname, port: url.port, protocolVersion: "5" },
    { id: "in", type: "mqtt in", ...onTab, topic: "sensors/+/accel", qos: "0", datatype: "json", wires: [["rms"]] },
    { id: "rms", type: "function", z: "tab", func: RUNNING_RMS, outputs: 1, wires: [["out"]] },
    { id: "out", type: "mqtt out", ...onTab, qos: "1" },
  ];
}

async function install(folder: TemporaryFolder): Promise<string> {
  await using npm = new Process([
    "npm",
    "install",
    "--prefix",
    folder.path,
    "--ignore-scripts",
    "--no-audit",
    NODE_RED,
  ]);
  if (!(await npm.ended).success) throw new Error(`Cannot install ${NODE_RED}:\n${npm.stderr.items.join("\n")}`);
  return folder.file("node_modules/node-red/red.js");
}

/** Needs Node and npm. It installs Node-RED in a temporary folder. */
export async function benchPeer(): Promise<void> {
  using folder = new TemporaryFolder();
  using feeder = await Feeder.start();
  const settings = folder.write("settings.js", "module.exports = { httpAdminRoot: false, httpNodeRoot: false };");
  const flows = folder.write("flows.json", flowFor(new URL(feeder.url)));
  await using peer = new Process([
    "node",
    await install(folder),
    ...["--no-telemetry", "--userDir", folder.path, "--settings", settings, flows],
  ]);
  const hasEnded = await Promise.race([
    peer.ended,
    feeder.events.find((event) => event === "subscribe").then(() => false),
  ]);
  if (hasEnded) throw new Error(`Node-RED did not start:\n${peer.stdout.items.join("\n")}`);
  await using agent = await Subject.start(AS_PACKAGED);

  const packets = jsonPackets(CHANNELS, MESSAGES);
  const feedPeer = async (): Promise<number> => {
    const start = peer.cpuSeconds();
    const alarmed = feeder.events.next((event) => event.startsWith("alarms/"));
    await feeder.write(packets);
    await feeder.write(publishPacket("sensors/marker/accel", JSON.stringify({ x: 100 * LIMIT, y: 0, z: 0 })));
    await alarmed;
    return peer.cpuSeconds() - start;
  };
  const idle = [agent.process.memory(), peer.memory()];
  const passes: [agent: number, peer: number][] = [];
  for (let run = 0; run < RUNS + 2; run++) passes.push([await agent.feed(packets), await feedPeer()]);
  const measured = passes.slice(-RUNS);
  const rates = [0, 1].map((at) => formatCount(MESSAGES / median(measured.map((pass) => pass[at]))));
  const ratio = median(measured.map(([ours, theirs]) => theirs / ours));
  const megabytes = (both: number[]): string => both.map((one) => one.toFixed(0)).join(" against ");
  figure("Agent's rate over Node-RED's", `${ratio.toFixed(2)}; ${rates.join(" against ")} samples a CPU second`);
  figure("MB before any traffic", megabytes(idle));
  figure("MB at the peak", megabytes([agent.process.memory("VmHWM"), peer.memory("VmHWM")]));
}
