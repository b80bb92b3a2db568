import { findProgram, Process } from "./process.ts";
import { TemporaryFolder } from "./temporary_folder.ts";

/** A loopback port that is free now. It lies below those that the kernel hands out, so it stays free through a restart. */
export function freePort(): number {
  while (true) {
    const port = 10_000 + Math.floor(Math.random() * 22_000);
    try {
      Deno.listen({ hostname: "127.0.0.1", port }).close();
      return port;
    } catch (error) {
      if (!(error instanceof Deno.errors.AddrInUse)) throw error;
    }
  }
}

/** A Mosquitto of our own on loopback, which can be killed and started again on the same port. */
export class Mosquitto implements AsyncDisposable {
  readonly port = freePort();
  readonly url = `mqtt://127.0.0.1:${this.port}`;
  readonly folder = new TemporaryFolder();
  /** The running broker, for its log. */
  process: Process | undefined;

  static async start(settings = ""): Promise<Mosquitto> {
    const broker = new Mosquitto();
    await broker.start(settings);
    return broker;
  }

  /** `settings` are lines of mosquitto.conf, which follow a plain listener that lets anyone in. */
  async start(settings = ""): Promise<void> {
    const program = findProgram("mosquitto");
    if (!program) throw new Error("Mosquitto is not installed");
    // As root it would become another user, who cannot read the folder.
    const user = Deno.uid() === 0 ? "user root" : "";
    const base =
      `${user}\nmax_queued_messages 1000000\nset_tcp_nodelay true\nlistener ${this.port} 127.0.0.1\nallow_anonymous true`;
    this.process = new Process([program, "-c", this.folder.write("mosquitto.conf", `${base}\n${settings}\n`)]);
    await this.process.logged(/mosquitto version .* running/);
  }

  async kill(): Promise<void> {
    await this.process?.stop("SIGKILL");
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.kill();
    this.folder[Symbol.dispose]();
  }
}
