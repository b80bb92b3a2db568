import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { clearTimeout, setTimeout } from "node:timers";
import { Aedes, type AedesOptions } from "aedes";

interface EmbeddedBroker extends AsyncDisposable {
  url: string;
}

/** An MQTT 3.1.1 broker on a free loopback port. */
export async function startEmbeddedBroker(options: AedesOptions = {}): Promise<EmbeddedBroker> {
  // Aedes refreshes its timeouts, so it needs Node's. They are the global ones in Deno 2.9, but not in a bundle under 2.4.
  Object.assign(globalThis, { setTimeout, clearTimeout });
  const broker = await Aedes.createBroker(options);
  const server = createServer((socket) => broker.handle(socket)).listen(0, "127.0.0.1");
  await once(server, "listening");
  return {
    url: `mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`,
    async [Symbol.asyncDispose](): Promise<void> {
      server.close();
      await new Promise<void>((resolve) => broker.close(resolve));
    },
  };
}
