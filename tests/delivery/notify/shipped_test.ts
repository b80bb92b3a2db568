import { deepStrictEqual, strictEqual } from "node:assert/strict";
import { Feed } from "../../../scripts/harness/feed.ts";
import { TemporaryFolder } from "../../../scripts/harness/temporary_folder.ts";
import { WebhookServer } from "../../../scripts/harness/webhook_server.ts";
import { LEARNS_QUICKLY } from "../../support/agent.ts";
import { certificateFolder, LOCAL } from "../../support/certificates.ts";
import { needing } from "../../support/needs.ts";
import { connectedAgent, withIncident } from "../../support/shipped.ts";

Deno.test("the bundle tells each kind of receiver", async () => {
  await using server = new WebhookServer();
  const formats = ["discord", "json", "ntfy", "slack", "telegram"];
  const notify = formats.map((format) => ({
    format,
    url: `${server.url}/${format}`,
    chatId: format === "telegram" ? "1" : undefined,
  }));
  await using _plant = await withIncident({ notify });
  await server.taken.find(Boolean, { from: formats.length - 1 });
  deepStrictEqual(server.taken.items.map(({ body }) => body.includes("fan")), formats.map(() => true));
});

needing("openssl")(
  "the bundle keeps a notice from an untrusted HTTPS receiver, and sends it once it is trusted",
  async () => {
    using folder = new TemporaryFolder();
    using certificates = certificateFolder();
    certificates.root("ca");
    certificates.sign("leaf", "ca", LOCAL);
    const told = new Feed();
    const tls = { cert: certificates.pem("leaf"), key: Deno.readTextFileSync(certificates.file("leaf.key")) };
    await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {}, ...tls }, async (request) => {
      told.push(await request.json());
      return new Response("ok");
    });
    const settings = { notify: [{ url: `https://127.0.0.1:${server.addr.port}/` }], stateDir: folder.path };
    await using plant = await withIncident(settings);
    await plant.agent.logged(/Cannot notify/);
    await plant.agent.stop();
    strictEqual(told.items.length, 0);
    const env = { NODE_EXTRA_CA_CERTS: certificates.file("ca.crt") };
    await using _agent = await connectedAgent(plant.broker.url, { ...LEARNS_QUICKLY, ...settings }, { env });
    strictEqual((await told.find(Boolean)).incidents[0].incident, plant.incident);
  },
);
