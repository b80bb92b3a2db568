import { strictEqual } from "node:assert/strict";
import { Feed } from "../../scripts/harness/feed.ts";
import { Process } from "../../scripts/harness/process.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { configFor, plantWithIncident, withProbes } from "./agent.ts";
import { JUDDER } from "./cli.ts";

/** Like the agent of agent.ts, but the bundle in a process of its own, with exactly the shipped flags. */
export async function startAgent(url, settings = {}, { env, command = JUDDER } = {}) {
  const folder = new TemporaryFolder();
  const write = (settings) => folder.write("config.json", { ...configFor(url, settings), log: { format: "json" } });
  const process = new Process([...command, "run", "--config", write(settings)], { env });
  const log = new Feed();
  process.stderr.onEach((line) => line && log.push(readable(line)));
  const agent = withProbes({
    process,
    async command(command) {
      const { status, text } = await agent.post(command);
      strictEqual(status, 200, text);
    },
    async reload(settings) {
      write(settings);
      const reloaded = log.next((line) => line.includes("Reloaded"));
      process.signal("SIGHUP");
      await reloaded;
    },
    async stop() {
      strictEqual((await process.stop()).code, 0, log.items.join("\n"));
    },
    async [Symbol.asyncDispose]() {
      using _ = folder;
      const { code, signal } = await process.stop();
      if (signal !== "SIGKILL") strictEqual(code, 0, log.items.join("\n"));
    },
  }, log);
  try {
    const started = await process.logged(settings.http ? /The page is at/ : /is starting/);
    return Object.assign(agent, { pageUrl: /http:[^"]+/.exec(started)?.[0] });
  } catch (error) {
    using _ = folder;
    await process.stop("SIGKILL");
    throw error;
  }
}

export async function connectedAgent(url, settings, options) {
  const agent = await startAgent(url, settings, options);
  await agent.logged(/Connected to/);
  return agent;
}

export function withIncident(settings) {
  return plantWithIncident(connectedAgent, settings);
}

function readable(line) {
  if (!line.startsWith("{")) return line;
  const { time: _, level, message, ...facts } = JSON.parse(line);
  return `${level} ${message}${Object.keys(facts).length > 0 ? ` ${JSON.stringify(facts)}` : ""}`;
}
