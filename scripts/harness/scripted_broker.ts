import type { Buffer } from "node:buffer";
import { once } from "node:events";
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import packets, { type IConnackPacket, type IConnectPacket, type Packet } from "mqtt-packet";
import { Feed } from "./feed.ts";

/** What to do with a packet, in place of granting it: close the socket, at once or after sending this. */
export type Reaction = "hang up" | Packet | undefined;

/** A broker for one client at a time, with the faults and limits that a test gives it. */
export class ScriptedBroker implements Disposable {
  /** The packets that it granted, and all that it got. */
  readonly granted = new Feed<Packet & { at: number }>();
  readonly received: Packet[] = [];
  announces: IConnackPacket["properties"] = {};
  react: (packet: Packet) => Reaction | Promise<Reaction> = () => undefined;
  readonly #server: Server = createServer((socket) => this.#serve(socket));
  #socket: Socket | undefined;
  #version: IConnectPacket["protocolVersion"];

  static async start(): Promise<ScriptedBroker> {
    const broker = new ScriptedBroker();
    await once(broker.#server.listen(0, "127.0.0.1"), "listening");
    return broker;
  }

  get url(): string {
    return `mqtt://127.0.0.1:${(this.#server.address() as AddressInfo).port}`;
  }

  publish(topic: string, payload: unknown): void {
    this.#send(this.#socket!, {
      cmd: "publish",
      topic,
      payload: JSON.stringify(payload),
      qos: 0,
      dup: false,
      retain: false,
    });
  }

  [Symbol.dispose](): void {
    this.#socket?.destroy();
    this.#server.close();
  }

  #serve(socket: Socket): void {
    this.#socket = socket.setNoDelay(true).on("error", () => {});
    const parser = packets.parser().on("packet", async (packet) => {
      const at = performance.now();
      if (packet.cmd === "connect") this.#version = packet.protocolVersion;
      this.received.push(packet);
      const reaction = await this.react(packet);
      if (!socket.writable) return;
      if (reaction === "hang up" || packet.cmd === "disconnect") return void socket.destroy();
      const answer = reaction ?? this.#grantOf(packet);
      if (answer) this.#send(socket, answer);
      if (reaction) socket.end();
      else this.granted.push({ ...packet, at });
    });
    socket.on("data", (bytes: Buffer) => parser.parse(bytes));
  }

  #grantOf(packet: Packet): Packet | undefined {
    const { cmd, messageId } = packet;
    if (cmd === "connect") {
      return { cmd: "connack", sessionPresent: false, returnCode: 0, reasonCode: 0, properties: this.announces };
    }
    if (cmd === "subscribe") return { cmd: "suback", messageId, granted: [packet.subscriptions[0].qos] };
    if (cmd === "unsubscribe") return { cmd: "unsuback", messageId, granted: [0] };
    if (cmd === "publish" && packet.qos > 0) return { cmd: "puback", messageId, reasonCode: 0 };
    return cmd === "pingreq" ? { cmd: "pingresp" } : undefined;
  }

  #send(socket: Socket, packet: Packet): void {
    socket.write(packets.generate(packet, { protocolVersion: this.#version }));
  }
}
