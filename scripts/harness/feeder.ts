import { Buffer } from "node:buffer";
import { once } from "node:events";
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import { Feed } from "./feed.ts";

const [CONNECT, PUBLISH, PUBACK, SUBSCRIBE, PINGREQ, DISCONNECT] = [1, 3, 4, 8, 12, 14];

/** A ready-made MQTT 5 PUBLISH. One with an id has QoS 1. */
export function publishPacket(topic: string, payload: string | Uint8Array, id?: number): Buffer {
  const head = Buffer.from([topic.length >> 8, topic.length & 255, ...Buffer.from(topic), ...id ? [0, id] : [], 0]);
  const body = Buffer.concat([head, typeof payload === "string" ? Buffer.from(payload) : payload]);
  const length: number[] = [];
  for (let left = body.length; left > 0; left >>= 7) length.push(left & 127 | (left > 127 ? 128 : 0));
  return Buffer.concat([Buffer.from([PUBLISH << 4 | (id ? 2 : 0), ...length]), body]);
}

/** Just enough of an MQTT 5 broker to write packets at one client faster than a real broker can. */
export class Feeder implements Disposable {
  /** "connect", "subscribe", "ping", "acknowledged", or the topic of a QoS 1 message from the client. */
  readonly events = new Feed<string>();
  readonly #server: Server = createServer((socket) => this.#serve(socket));
  #socket: Socket | undefined;

  static async start(): Promise<Feeder> {
    const feeder = new Feeder();
    await once(feeder.#server.listen(0, "127.0.0.1"), "listening");
    return feeder;
  }

  get url(): string {
    return `mqtt://127.0.0.1:${(this.#server.address() as AddressInfo).port}`;
  }

  /** Resolves when there is room for more. */
  async write(packets: Uint8Array, times = 1): Promise<void> {
    for (let time = 0; time < times; time++) if (!this.#socket!.write(packets)) await once(this.#socket!, "drain");
  }

  /** Resolves when the client has dealt with all that was written, which it shows by acknowledging one more message. */
  async caughtUp(): Promise<void> {
    const acknowledged = this.events.next((event) => event === "acknowledged");
    await this.write(publishPacket("marker", "0", 1));
    await acknowledged;
  }

  [Symbol.dispose](): void {
    this.#socket?.destroy();
    this.#server.close();
  }

  #serve(socket: Socket): void {
    this.#socket = socket.setNoDelay(true).on("error", () => {});
    let held = Buffer.alloc(0);
    socket.on("data", (chunk: Buffer) => {
      held = Buffer.concat([held, chunk]);
      while (held.length >= 2) {
        let [start, length] = [1, 0];
        do length += (held[start] & 127) << 7 * (start - 1); while (held[start++] > 127);
        if (held.length < start + length) return;
        this.#answer(socket, held[0], held.subarray(start, start + length));
        held = held.subarray(start + length);
      }
    });
  }

  #answer(socket: Socket, header: number, body: Buffer): void {
    const reply = (event: string, ...bytes: number[]): void => {
      socket.write(Uint8Array.from(bytes));
      this.events.push(event);
    };
    const type = header >> 4;
    if (type === CONNECT) reply("connect", 0x20, 3, 0, 0, 0);
    else if (type === SUBSCRIBE) reply("subscribe", 0x90, 4, body[0], body[1], 0, 0);
    else if (type === PINGREQ) reply("ping", 0xd0, 0);
    else if (type === PUBACK) this.events.push("acknowledged");
    else if (type === DISCONNECT) socket.end();
    else if (type === PUBLISH && header & 2) {
      const end = 2 + body.readUint16BE();
      reply(body.toString("utf8", 2, end), 0x40, 2, body[end], body[end + 1]);
    }
  }
}
