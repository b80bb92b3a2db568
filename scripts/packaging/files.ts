import { dirname, join } from "node:path";

export const PROGRAM = 0o755;
const DATA = 0o644;

/** Writes a file, and the folders above it. */
export function write(path: string, content: string | Uint8Array, mode = DATA): void {
  Deno.mkdirSync(dirname(path), { recursive: true });
  Deno.writeFileSync(path, typeof content === "string" ? new TextEncoder().encode(content) : content);
  Deno.chmodSync(path, mode);
}

/** Copies a file, or a folder of files. The mode is set, so that it does not depend on how the checkout was made. */
export function copy(from: string, to: string, mode = DATA): void {
  if (Deno.statSync(from).isDirectory) {
    for (const { name } of Deno.readDirSync(from)) copy(join(from, name), join(to, name), mode);
    return;
  }
  Deno.mkdirSync(dirname(to), { recursive: true });
  Deno.copyFileSync(from, to);
  Deno.chmodSync(to, mode);
}

export function namesIn(folder: string): string[] {
  return Array.from(Deno.readDirSync(folder), ({ name }) => name).sort();
}

/** The bytes in a file, or in all that a folder holds. */
export function sizeOf(path: string): number {
  const { isDirectory, size } = Deno.lstatSync(path);
  return isDirectory ? namesIn(path).reduce((sum, name) => sum + sizeOf(join(path, name)), 0) : size;
}
