import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Server, type Socket } from "node:net";

/** A loopback link to a broker, which can be cut or made to lose what passes. */
export class Relay implements Disposable {
  /** While set, bytes in that direction vanish and neither end is told. */
  losesUpstream = false;
  losesDownstream = false;
  /** While set, new connections are dropped. */
  refuses = false;
  connections = 0;
  readonly #server: Server;
  readonly #sockets = new Set<Socket>();

  static async to(port: number): Promise<Relay> {
    const relay = new Relay(port);
    await once(relay.#server, "listening");
    return relay;
  }

  private constructor(port: number) {
    this.#server = createServer((client) => {
      if (this.refuses) return void client.destroy();
      const broker = connect(port, "127.0.0.1");
      this.connections++;
      this.#forward(client, broker, () => this.losesUpstream);
      this.#forward(broker, client, () => this.losesDownstream);
    }).listen(0, "127.0.0.1");
  }

  get url(): string {
    return `mqtt://127.0.0.1:${(this.#server.address() as AddressInfo).port}`;
  }

  /** Ends every connection, and mends the link for new ones. */
  cut(): void {
    this.#sockets.forEach((socket) => socket.destroy());
    this.losesUpstream = this.losesDownstream = false;
  }

  [Symbol.dispose](): void {
    this.cut();
    this.#server.close();
  }

  #forward(from: Socket, to: Socket, loses: () => boolean): void {
    this.#sockets.add(from.setNoDelay(true));
    from.on("data", (bytes) => loses() || to.write(bytes));
    from.on("error", () => {});
    from.on("close", () => {
      this.#sockets.delete(from);
      if (!loses()) to.end();
    });
  }
}
