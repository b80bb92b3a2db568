import { Agent, Channel, parseConfig } from "../../mod.ts";
import { Client, inBatches } from "../../scripts/harness/client.ts";
import { Feed } from "../../scripts/harness/feed.ts";
import { noise } from "../../scripts/harness/signals.ts";
import { startEmbeddedBroker } from "../../src/demo/embedded_broker.ts";

export const FIELDS = ["x", "y", "z"];
export const ACCELEROMETERS = { name: "{1}", topic: "sensors/+/accel", fields: FIELDS };
export const STEADY = noise(1, [1000]);
export const SHAKING = noise(2, [1000, 6]);
/** At 100 Hz: a machine that is off and on three times, and then runs three times as roughly. */
export const CYCLING = noise(3, ...Array(3).fill([[3000, 0.02], [3000]]).flat());
export const FAULTY = noise(4, [12_000, 3]);
export const LEARNS_QUICKLY = { modes: { learnSamples: 12_000 }, channels: [{ ...ACCELEROMETERS, rateHz: 100 }] };

export function configFor(url, { mqtt, ...rest } = {}) {
  return { agentId: "test", mqtt: { url, ...mqtt }, channels: [ACCELEROMETERS], ...rest };
}

/** An agent in this process, with its log as a feed of "level message" lines. */
export async function startAgent(url, settings = {}) {
  const log = new Feed();
  const agent = await Agent.start(parseConfig(configFor(url, settings)), {
    log: (level, message, facts) => log.push(`${level} ${message}${facts ? ` ${JSON.stringify(facts)}` : ""}`),
  });
  return withProbes(agent, log);
}

/** Adds ways to read an agent's log and its page. */
export function withProbes(agent, log) {
  return Object.assign(agent, {
    log,
    logged: (pattern, options) => log.find((line) => pattern.test(line), options),
    lines: (pattern) => log.items.filter((line) => pattern.test(line)),
    get: async (path, init) => {
      const response = await fetch(agent.pageUrl + path, init);
      return { status: response.status, text: await response.text(), headers: response.headers };
    },
    api: async (path) => (await fetch(`${agent.pageUrl}api/${path}`)).json(),
    post: async (command, headers = {}) => {
      const body = typeof command === "string" ? command : JSON.stringify(command);
      const init = { method: "POST", body, headers: { "content-type": "application/json", ...headers } };
      const response = await fetch(`${agent.pageUrl}api/commands`, init);
      return { status: response.status, text: await response.text() };
    },
  });
}

export async function connectedAgent(url, settings) {
  const agent = await startAgent(url, settings);
  await agent.logged(/Connected to/);
  return agent;
}

/** A broker, a client, and an agent with a page whose machine "fan" has an open incident. */
export function withIncident(settings) {
  return plantWithIncident(connectedAgent, settings);
}

export async function plantWithIncident(connectedAgent, settings = {}) {
  const stack = new AsyncDisposableStack();
  const broker = stack.use(await startEmbeddedBroker());
  const client = stack.use(await Client.connect(broker.url));
  const agent = stack.use(await connectedAgent(broker.url, { ...LEARNS_QUICKLY, http: { port: 0 }, ...settings }));
  await send(client, "fan", CYCLING, FAULTY);
  await client.state("fan", ({ samples }) => samples === CYCLING.length + FAULTY.length);
  const { incident } = await client.incidents.find(Boolean);
  return Object.assign(stack, { broker, client, agent, incident });
}

export function send(client, sensor, ...signals) {
  return client.publish(`sensors/${sensor}/accel`, inBatches(signals.flat(), 100));
}

/** The alarms of a channel that is given these samples directly. */
export function alarmsOf(samples, options = {}) {
  using channel = new Channel({ name: "fan", fields: FIELDS, ...options });
  return samples.flatMap((sample) => channel.update(sample) ?? []);
}
