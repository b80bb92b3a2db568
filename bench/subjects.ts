import { Buffer } from "node:buffer";
import { bundle } from "../scripts/bundle.ts";
import { Feeder, publishPacket } from "../scripts/harness/feeder.ts";
import { Process } from "../scripts/harness/process.ts";
import { noise } from "../scripts/harness/signals.ts";
import { TemporaryFolder } from "../scripts/harness/temporary_folder.ts";
import { BUNDLE, inProject, runArguments, V8_FLAGS } from "../scripts/runtime.ts";

const BARE_BUNDLE = inProject("dist/bare_subscriber.js");

export const ACCELEROMETERS = {
  name: "{1}",
  topic: "sensors/+/accel",
  fields: ["x", "y", "z"],
  silentAfterSeconds: false,
};
/** With the history and the page. */
export const AS_PACKAGED = { stateDir: "state", http: { port: 0 } };
export const PACKED = { channels: [{ ...ACCELEROMETERS, binary: { type: "int16" } }] };

/** Bundles both programs, and runs each once so that Deno's cache is warm, as the systemd unit keeps it. */
export async function prepare(): Promise<void> {
  await bundle();
  await bundle(inProject("bench/bare_subscriber.ts"), BARE_BUNDLE);
  await using _bare = await Subject.start("bare");
  await using _agent = await Subject.start({});
}

export function startBundle(args: string[], v8Flags = V8_FLAGS): Process {
  return new Process([
    Deno.execPath(),
    ...runArguments(BUNDLE).map((word) => word === V8_FLAGS ? v8Flags : word),
    ...args,
  ]);
}

/** A bundled program that is subscribed to a feeder of its own. */
export class Subject implements AsyncDisposable {
  readonly folder = new TemporaryFolder();
  readonly process: Process;

  /** Starts the bare subscriber, or the agent with these keys in its config. */
  static async start(settings: "bare" | object, v8Flags?: string): Promise<Subject> {
    const subject = new Subject(await Feeder.start(), settings, v8Flags);
    await subject.feeder.events.find((event) =>
      settings === "bare" ? event === "subscribe" : event.includes("/status/")
    );
    return subject;
  }

  private constructor(readonly feeder: Feeder, settings: "bare" | object, v8Flags?: string) {
    if (settings === "bare") {
      this.process = new Process([Deno.execPath(), ...runArguments(BARE_BUNDLE), feeder.url]);
    } else {
      const config = this.folder.write("config.json", {
        mqtt: { url: feeder.url },
        channels: [ACCELEROMETERS],
        ...settings,
      });
      this.process = startBundle(["run", "--config", config], v8Flags);
    }
  }

  /** Sends packets and waits until they are dealt with. Returns the CPU seconds that it took. */
  async feed(packets: Uint8Array, times = 1): Promise<number> {
    const start = this.process.cpuSeconds();
    await this.feeder.write(packets, times);
    await this.feeder.caughtUp();
    const complaint = this.process.stderr.items.find((line) => /counts as|Alarm|Lost|ERROR/.test(line));
    if (complaint) throw new Error(`The agent was not simply watching: ${complaint}`);
    return this.process.cpuSeconds() - start;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.process.stop("SIGKILL");
    this.feeder[Symbol.dispose]();
    this.folder[Symbol.dispose]();
  }
}

/** Messages of one JSON sample each, for the channels in turn. */
export function jsonPackets(channels: number, messages: number, seed = 1): Buffer {
  return Buffer.concat(
    noise(seed, [messages]).map(([x, y, z], at) =>
      publishPacket(`sensors/m${at % channels}/accel`, JSON.stringify({ x, y, z }))
    ),
  );
}

/** Messages of 200 int16 samples each, for the channels in turn. */
export function packedPackets(channels: number, messages: number): Buffer {
  return Buffer.concat(Array.from({ length: messages }, (_, at) => {
    const counts = Int16Array.from(noise(at, [200, 100]).flat());
    return publishPacket(`sensors/m${at % channels}/accel`, new Uint8Array(counts.buffer));
  }));
}
