import { deepStrictEqual, doesNotMatch, match, strictEqual } from "node:assert/strict";
import { Client } from "../../scripts/harness/client.ts";
import { Process } from "../../scripts/harness/process.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { startEmbeddedBroker } from "../../src/demo/embedded_broker.ts";
import { configFor, send, STEADY } from "../support/agent.ts";
import { JUDDER } from "../support/cli.ts";
import { connectedAgent } from "../support/shipped.ts";

for (const flag of ["--allow-net", "--allow-read", "--allow-write", "--allow-env"]) {
  Deno.test(`without ${flag}, it says what to grant`, async () => {
    using folder = new TemporaryFolder();
    await using broker = await startEmbeddedBroker();
    const config = folder.write("config.json", configFor(broker.url, { stateDir: "state" }));
    await using agent = new Process([...JUDDER.filter((word) => word !== flag), "run", "--config", config]);
    await agent.logged(new RegExp(flag));
    await agent.stop();
    doesNotMatch(agent.stderr.items.join("\n"), /Uncaught/);
  });
}

for (const fault of ["throw new Error('boom')", "Promise.reject(new Error('boom'))"]) {
  Deno.test(`after ${fault} outside any handler, it says so, saves and ends with status 1`, async () => {
    using folder = new TemporaryFolder();
    await using broker = await startEmbeddedBroker();
    await using client = await Client.connect(broker.url);
    const program = `Deno.addSignalListener("SIGUSR2", () => setTimeout(() => { ${fault} }));
      await import(${JSON.stringify(JUDDER.at(-1))});`;
    const command = JUDDER.with(-1, folder.write("faulty.js", program));
    const settings = { stateDir: folder.file("state"), http: { port: 0 } };
    await using process = new Process([
      ...command,
      "run",
      "--config",
      folder.write("config.json", configFor(broker.url, settings)),
    ]);
    await client.status("online");
    await send(client, "fan", STEADY.slice(0, 50));
    await client.state("fan", ({ samples }) => samples === 50);
    strictEqual((await process.stop("SIGUSR2")).code, 1);
    match(process.stderr.items.join("\n"), /^judder has met an unexpected error, and stops: boom/m);
    await using next = await connectedAgent(broker.url, settings);
    deepStrictEqual((await next.api("channels")).map(({ samples }) => samples), [50]);
  });
}
