import { deepStrictEqual, ok } from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { freePort } from "../../scripts/harness/mosquitto.ts";
import { findProgram, Process } from "../../scripts/harness/process.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { inProject } from "../../scripts/runtime.ts";
import { LEARNS_QUICKLY, withIncident } from "../support/agent.ts";
import { needing } from "../support/needs.ts";

needing("prometheus")("every query of the Grafana dashboard gets its answer from a real Prometheus", async () => {
  using folder = new TemporaryFolder();
  await using plant = await withIncident({ channels: [{ ...LEARNS_QUICKLY.channels[0], silentAfterSeconds: false }] });
  const job = {
    job_name: "judder",
    scrape_interval: "1s",
    static_configs: [{ targets: [new URL(plant.agent.pageUrl).host] }],
  };
  const address = `127.0.0.1:${freePort()}`;
  await using prometheus = new Process([
    findProgram("prometheus"),
    `--config.file=${folder.write("prometheus.yml", { scrape_configs: [job] })}`,
    `--storage.tsdb.path=${folder.file("data")}`,
    `--web.listen-address=${address}`,
  ]);
  await prometheus.logged(/ready to receive web requests/);
  const ask = async (expression) => {
    const query = expression.replaceAll("$channel", ".+").replace("$__range", "1h");
    const { data, error } = await (await fetch(`http://${address}/api/v1/query?${new URLSearchParams({ query })}`))
      .json();
    ok(data, error);
    return data.result.map(({ value }) => Number(value[1]));
  };
  const { panels } = JSON.parse(Deno.readTextFileSync(inProject("examples/grafana.json")));
  // Prometheus has no way to say that it has scraped.
  for (let tries = 0; tries < 300 && !((await ask(panels.at(-1).targets[0].expr))[0] > 0); tries++) await sleep(200);
  const answers = {};
  for (const { title, targets: [{ expr }] } of panels) answers[title] = await ask(expr);

  const readings = Object.values((await plant.agent.api("channels"))[0].readings);
  const { "Running time in this range": [ran], ...rest } = answers;
  ok(ran > 0);
  deepStrictEqual(rest, {
    "Open incidents": [1],
    "Still learning": [0],
    Broker: [1],
    "Receivers failing": [0],
    Condition: [2],
    Mode: [1],
    "Vibration (RMS)": readings.map(({ rms }) => rms),
    Peak: readings.map(({ peak }) => peak),
    "Mean, or a slow sensor's reading": readings.map(({ mean }) => mean),
  });
});
