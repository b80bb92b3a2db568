import { createHash } from "node:crypto";
import { freePort } from "./mosquitto.ts";
import { Process } from "./process.ts";
import { TemporaryFolder } from "./temporary_folder.ts";

/** Debian's script in /usr/sbin would switch to the system's user and folders. */
export const RABBITMQ = "/usr/lib/rabbitmq/bin/rabbitmq-server";

/** An account whose password is its name. Its rights are patterns of topics, with dots for slashes. */
export interface Account {
  name: string;
  read: string;
  write: string;
}

/** A RabbitMQ of our own, which listens on loopback alone. */
export class RabbitMq implements AsyncDisposable {
  readonly #port = freePort();
  readonly #folder = new TemporaryFolder();
  readonly #processes: Process[] = [];

  static async start(accounts: Account[], program = RABBITMQ): Promise<RabbitMq> {
    const broker = new RabbitMq();
    try {
      await broker.#start(accounts, program);
      return broker;
    } catch (error) {
      await broker[Symbol.asyncDispose]();
      throw error;
    }
  }

  urlFor(name: string): string {
    return `mqtt://${name}:${name}@127.0.0.1:${this.#port}`;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const process of this.#processes.toReversed()) await process.stop();
    this.#folder[Symbol.dispose]();
  }

  async #start(accounts: Account[], program: string): Promise<void> {
    const folder = this.#folder;
    const settings = [
      "listeners.tcp = none",
      `mqtt.listeners.tcp.1 = 127.0.0.1:${this.#port}`,
      "mqtt.allow_anonymous = false",
      "distribution.listener.interface = 127.0.0.1",
      `load_definitions = ${folder.write("definitions.json", definitionsOf(accounts))}`,
    ];
    const env = {
      HOME: folder.path,
      ERL_EPMD_ADDRESS: "127.0.0.1",
      ERL_EPMD_PORT: String(freePort()),
      RABBITMQ_NODENAME: "test@localhost",
      RABBITMQ_DIST_PORT: String(freePort()),
      RABBITMQ_CONFIG_FILE: folder.write("rabbitmq.conf", `${settings.join("\n")}\n`),
      RABBITMQ_ENABLED_PLUGINS_FILE: folder.write("plugins", "[rabbitmq_mqtt]."),
      RABBITMQ_MNESIA_BASE: folder.path,
      RABBITMQ_LOG_BASE: folder.path,
      RABBITMQ_LOGS: "-",
    };
    // Erlang would start this as a daemon, which outlives it.
    this.#processes.push(new Process(["epmd"], { env }));
    const server = new Process([program], { env });
    this.#processes.push(server);
    await server.stdout.find((line) => line.includes("Server startup complete"), { seconds: 180 });
  }
}

function definitionsOf(accounts: Account[]): object {
  const salt = new Uint8Array(4);
  const queues = "^(amq\\.topic|mqtt-subscription-.*)$";
  return {
    vhosts: [{ name: "/" }],
    users: accounts.map(({ name }) => ({
      name,
      password_hash: Uint8Array.from([...salt, ...createHash("sha256").update(salt).update(name).digest()]).toBase64(),
      hashing_algorithm: "rabbit_password_hashing_sha256",
      tags: [],
    })),
    permissions: accounts.map(({ name: user }) => ({
      user,
      vhost: "/",
      configure: "^mqtt-subscription-",
      read: queues,
      write: queues,
    })),
    topic_permissions: accounts.map(({ name: user, read, write }) => ({
      user,
      vhost: "/",
      exchange: "amq.topic",
      read,
      write,
    })),
  };
}
