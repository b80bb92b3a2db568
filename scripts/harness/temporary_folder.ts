import { join } from "node:path";

/** An empty folder that goes when it is disposed of. */
export class TemporaryFolder implements Disposable {
  readonly path: string = Deno.makeTempDirSync({ prefix: "judder-" });

  file(name: string): string {
    return join(this.path, name);
  }

  /** Writes text or bytes as they are, and anything else as JSON. Returns the file's path. */
  write(name: string, content: string | Uint8Array | object): string {
    if (content instanceof Uint8Array) Deno.writeFileSync(this.file(name), content);
    else Deno.writeTextFileSync(this.file(name), typeof content === "string" ? content : JSON.stringify(content));
    return this.file(name);
  }

  [Symbol.dispose](): void {
    Deno.removeSync(this.path, { recursive: true });
  }
}
