import { deepStrictEqual, doesNotMatch, match, ok, strictEqual } from "node:assert/strict";
import { autoregression, tryCalibration } from "../../bench/simulations/calibration.ts";
import { noise } from "../../scripts/harness/signals.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { alarmsOf } from "../support/agent.ts";
import { csvOf, jsonLines, judder } from "../support/cli.ts";

for (const phi of [0, 0.9, 0.99]) {
  Deno.test(`on AR(1) noise with phi ${phi}, the run length is no shorter than half of what was asked`, () => {
    const { alarms } = tryCalibration({ phi, seed: 1, recorded: 50_000, runLength: 10_000, runs: 60 });
    ok(alarms > 0 && alarms <= 2 * 60, `${alarms} alarms in 60 times the run length`);
  });
}

Deno.test("it prints a config that replay takes, and that finds a change sooner than Theorem 2", async () => {
  using folder = new TemporaryFolder();
  const { code, stdout, stderr } = await judder(["calibrate", "-", "--rate", "10", "--run-length", "2h"], {
    input: csvOf(noise(1, [20_000])),
  });
  strictEqual(code, 0);
  match(stderr, /72,000 samples \(2 h at 10 Hz\)/);
  doesNotMatch(stderr, /Warning/);
  const samples = noise(2, [3000], [1000, 1, 2]);
  const replayed = await judder(["replay", "-", "--json", "--config", folder.write("config.json", stdout)], {
    input: csvOf(samples),
  });
  const [alarm, ...extra] = jsonLines(replayed.stdout);
  deepStrictEqual(extra, []);
  ok(alarm.sample > 3000 && alarm.sample < alarmsOf(samples)[0].sample - 100);
});

Deno.test("it says when a recording is too short, or too dependent for Theorem 2", async () => {
  const calibrateOn = (rows, ...args) => judder(["calibrate", "-", ...args], { input: csvOf(rows) });
  const short = await calibrateOn(noise(1, [500]));
  deepStrictEqual([short.code, short.stdout, /too short to tell/.test(short.stderr)], [2, "", true]);
  match((await calibrateOn(noise(1, [2000]))).stderr, /too short to tell what happens in 500 times its length/);
  const next = autoregression(0.99, 1);
  const dependent = Array.from({ length: 80_000 }, () => [...next()]);
  match(
    (await calibrateOn(dependent, "--run-length", "20000")).stderr,
    /too dependent for Theorem 2 .*Expect false alarms/,
  );
  match(
    (await calibrateOn(dependent.slice(0, 3000), "--run-length", "3000")).stderr,
    /too short to tell how far its readings wander/,
  );
});
