import { Feed } from "./feed.ts";

/** A child process whose output can be waited for, line by line. Disposing of it kills it. */
export class Process implements AsyncDisposable {
  readonly stdout = new Feed<string>();
  readonly stderr = new Feed<string>();
  readonly pid: number;
  /** Resolves once it has ended and all its output is in. */
  readonly ended: Promise<Deno.CommandStatus>;
  readonly #child: Deno.ChildProcess;
  /** By thread. One that has ended keeps its last count. */
  readonly #cpuNanoseconds = new Map<string, number>();

  constructor([program, ...args]: readonly string[], options: Pick<Deno.CommandOptions, "cwd" | "env"> = {}) {
    this.#child = new Deno.Command(program, { ...options, args, stdin: "null", stdout: "piped", stderr: "piped" })
      .spawn();
    this.pid = this.#child.pid;
    const output = [collect(this.#child.stdout, this.stdout), collect(this.#child.stderr, this.stderr)];
    this.ended = Promise.all(output).then(() => this.#child.status);
  }

  /** The first line of its log that matches. Throws, with the log, if it ends without one. */
  async logged(pattern: RegExp, seconds = 60): Promise<string> {
    const isLast = (line: string): boolean => line === END;
    const line = await this.stderr.find((line) => isLast(line) || pattern.test(line), { seconds });
    if (isLast(line)) throw new Error(`It ended without logging ${pattern}:\n${this.stderr.items.join("\n")}`);
    return line;
  }

  /** The CPU time of all its threads so far. The process's own count is only to 10 ms. Linux only, as is `memory`. */
  cpuSeconds(): number {
    for (const { name } of Deno.readDirSync(`/proc/${this.pid}/task`)) {
      try {
        this.#cpuNanoseconds.set(name, parseInt(Deno.readTextFileSync(`/proc/${this.pid}/task/${name}/schedstat`)));
      } catch (error) {
        // A thread may have ended since it was listed. If not even the first was ever read, the kernel keeps no count.
        if (!this.#cpuNanoseconds.has(String(this.pid))) throw error;
      }
    }
    return this.#cpuNanoseconds.values().reduce((sum, time) => sum + time, 0) / 1e9;
  }

  /** Its resident memory in MB: now, or at its peak. */
  memory(measure: "VmRSS" | "VmHWM" = "VmRSS"): number {
    return Number(new RegExp(`${measure}:\\s*(\\d+)`).exec(Deno.readTextFileSync(`/proc/${this.pid}/status`))?.[1]) /
      1024;
  }

  signal(signal: Deno.Signal): void {
    try {
      this.#child.kill(signal);
    } catch (error) {
      if (!/already terminated/.test(String(error))) throw error;
    }
  }

  stop(signal: Deno.Signal = "SIGTERM"): Promise<Deno.CommandStatus> {
    this.signal(signal);
    return this.ended;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.stop("SIGKILL");
  }
}

/** Marks the end of a stream in its feed. */
const END = "";

async function collect(stream: ReadableStream<BufferSource>, feed: Feed<string>): Promise<void> {
  let partial = "";
  for await (const text of stream.pipeThrough(new TextDecoderStream())) {
    const lines = (partial + text).split("\n");
    partial = lines.pop()!;
    lines.filter((line) => line !== END).forEach((line) => feed.push(line));
  }
  if (partial) feed.push(partial);
  feed.push(END);
}

/** The path of an installed program, or undefined. */
export function findProgram(name: string): string | undefined {
  return [...(Deno.env.get("PATH") ?? "").split(":"), "/usr/sbin"].map((folder) => `${folder}/${name}`).find((path) => {
    try {
      return Deno.statSync(path).isFile;
    } catch {
      return false;
    }
  });
}
