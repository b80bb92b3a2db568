import { deepStrictEqual, doesNotMatch, match, strictEqual } from "node:assert/strict";
import { Client } from "../../scripts/harness/client.ts";
import { Process } from "../../scripts/harness/process.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { inProject } from "../../scripts/runtime.ts";
import { createLog } from "../../src/common/log.ts";
import { startEmbeddedBroker } from "../../src/demo/embedded_broker.ts";
import { configFor } from "../support/agent.ts";
import { jsonLines, judder, startJudder } from "../support/cli.ts";

Deno.test("every command has help, and there is a version", async () => {
  const { stdout } = await judder(["--help"]);
  for (const command of ["run", "replay", "check", "calibrate", "discover", "demo"]) {
    match(stdout, new RegExp(`^  ${command} `, "m"));
    const help = await judder([command, "--help"]);
    deepStrictEqual([help.code, help.stdout.split(" ", 3)], [0, ["Usage:", "judder", command]]);
  }
  match((await judder(["--version"])).stdout, /^judder \d+\.\d+\.\d+\n$/);
});

Deno.test("bad usage, config or input gives status 2 and a plain message on stderr", async () => {
  using folder = new TemporaryFolder();
  for (
    const [args, pattern] of [
      [[], /Usage: judder COMMAND/],
      [["watch"], /Unknown command "watch"/],
      [["run"], /--config FILE is missing/],
      [["run", "--confg", "a"], /Unknown option "--confg"/],
      [["replay", "a", "--rate", "fast"], /--rate must be a number above 0/],
      [["replay", folder.file("absent.csv")], /Cannot read .*absent.csv: no such file/],
      [["replay", folder.path], /Cannot read .*: is a directory/],
      [["check", "--config", folder.write("bad.json", { mqtt: {} })], /has 2 problems:\n {2}mqtt.url: is missing/],
    ]
  ) {
    const { code, stdout, stderr } = await judder(args);
    deepStrictEqual([code, stdout], [2, ""]);
    match(stderr, pattern);
    doesNotMatch(stderr, /\n\s+at /);
  }
});

Deno.test("check accepts the example config", async () => {
  const { code, stdout } = await judder(["check", "--config", inProject("config.example.json")]);
  strictEqual(code, 0);
  match(stdout, /Watches x, y, z on sensors\/\+\/accel/);
});

for (const signal of ["SIGINT", "SIGTERM"]) {
  Deno.test(`run logs JSON on request, refuses a rival, and stops cleanly on ${signal}`, async () => {
    using folder = new TemporaryFolder();
    await using broker = await startEmbeddedBroker();
    await using client = await Client.connect(broker.url);
    const args = [
      "run",
      "--config",
      folder.write("config.json", configFor(broker.url, { stateDir: "state", log: { format: "json" } })),
    ];
    await using agent = startJudder(args);
    await client.status("online");
    const rival = await judder(args);
    deepStrictEqual([rival.code, /Another judder/.test(rival.stderr)], [1, true]);
    strictEqual((await agent.stop(signal)).code, 0);
    await client.status("offline");
    deepStrictEqual([agent.stdout.items.join(""), jsonLines(agent.stderr.items.join("\n")).at(-1).message], [
      "",
      "Stopped",
    ]);
  });
}

Deno.test("under journald, a line has its priority and no time", async () => {
  using folder = new TemporaryFolder();
  await using broker = await startEmbeddedBroker();
  await using agent = startJudder(["run", "--config", folder.write("config.json", configFor(broker.url))], {
    env: { JOURNAL_STREAM: "8:1" },
  });
  match(await agent.logged(/no stateDir/), /^<4>WARN {2}There is no stateDir/);
});

Deno.test("a log keeps to its level, and to one line an event", () => {
  const lines = [];
  const log = createLog({ level: "warn", format: "text" }, (line) => lines.push(line));
  log("info", "unseen");
  log("error", "a\nb\x1b", { topic: "c\u2028" });
  deepStrictEqual(lines.map((line) => line.replace(/^.*?ERROR/, "")), [' a\\u000ab\\u001b topic="c\\u2028"']);
});

Deno.test("the demo opens one incident and serves its page, though the usual port is busy", async () => {
  let busy;
  try {
    busy = Deno.listen({ hostname: "127.0.0.1", port: 9464 });
  } catch (error) {
    if (!(error instanceof Deno.errors.AddrInUse)) throw error;
  }
  using _busy = busy;
  await using demo = startJudder(["demo"]);
  match(await demo.stdout.find((line) => line.startsWith("INCIDENT")), /^INCIDENT opened on fan-2: Vibration/);
  match(demo.stdout.items[0], /^Simulated/);
  const page = await fetch(/http:\S+/.exec(demo.stdout.items.join(" "))[0]);
  match(await page.text(), /1 open incident/);
  strictEqual((await demo.stop("SIGINT")).code, 0);
});

Deno.test("importing the library starts nothing", async () => {
  using folder = new TemporaryFolder();
  const program = folder.write("import.ts", `import ${JSON.stringify(inProject("mod.ts"))};`);
  await using child = new Process([
    Deno.execPath(),
    "run",
    "--quiet",
    "--allow-env",
    "--config",
    inProject("deno.json"),
    program,
  ]);
  deepStrictEqual([(await child.ended).code, child.stderr.items.join("")], [0, ""]);
});

for (const stateDir of [undefined, "taken"]) {
  Deno.test(`with ${stateDir ? "a stateDir beside the config that cannot be made" : "no stateDir"}, run keeps its state where systemd says`, async () => {
    using folder = new TemporaryFolder();
    await using broker = await startEmbeddedBroker();
    await using client = await Client.connect(broker.url);
    folder.write("taken", "");
    const env = { STATE_DIRECTORY: folder.file("state") };
    await using agent = startJudder([
      "run",
      "--config",
      folder.write("config.json", configFor(broker.url, { stateDir })),
    ], { env });
    await client.status("online");
    await client.publish("sensors/fan/accel", [[0, 0, 1]]);
    await agent.logged(/New channel/);
    await agent.stop();
    strictEqual([...Deno.readDirSync(folder.file("state/channels"))].length, 1);
  });
}
