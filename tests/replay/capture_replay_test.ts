import { deepStrictEqual, match } from "node:assert/strict";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { alarmsOf, configFor, SHAKING, STEADY } from "../support/agent.ts";
import { jsonLines, judder } from "../support/cli.ts";

const SAMPLES = [...STEADY, ...SHAKING];
const withoutId = ({ id: _, mode: __, ...alarm }) => alarm;

Deno.test("captured traffic goes through the config's channels", async () => {
  using folder = new TemporaryFolder();
  const lines = SAMPLES.flatMap((
    [x, y, z],
    at,
  ) => [`sensors/fan/accel ${JSON.stringify({ x, y, z })}`, `sensors/pump/accel ${STEADY[at % 1000]}`]);
  const capture = folder.write("traffic.txt", ["tele/plug/LWT Online", "sensors/fan/accel {bad", ...lines].join("\n"));
  const { stdout, stderr } = await judder([
    "replay",
    capture,
    "--json",
    "--config",
    folder.write("config.json", configFor("mqtt://localhost")),
  ]);
  deepStrictEqual(jsonLines(stdout).map(withoutId), alarmsOf(SAMPLES));
  match(stderr, /4,001 messages into 2 channels, and passed over 1 .*\n.*counts as malformed/);
  match((await judder(["replay", capture])).stderr, /holds MQTT messages. Give --config/);
});
