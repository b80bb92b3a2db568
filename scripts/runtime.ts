import { fileURLToPath } from "node:url";

/** A path in the checkout. */
export function inProject(path: string): string {
  return fileURLToPath(new URL(`../${path}`, import.meta.url));
}

export const BUNDLE = inProject("dist/judder.js");

/** docs/performance.md gives the reasons for these. */
const HEAP_FLAGS = [
  "--max-semi-space-size=4",
  "--heap-growing-percent=15",
  "--no-concurrent-recompilation",
  "--no-concurrent-array-buffer-sweeping",
];
export const V8_FLAGS = `--v8-flags=${HEAP_FLAGS.join()}`;

/**
 * What every shipped form of judder runs with, whether built into a binary or written in a launcher. Deno tells its
 * CAs only with the whole of `sys`.
 */
export const RUNTIME_FLAGS = [
  "--allow-net",
  "--allow-read",
  "--allow-write",
  "--allow-env",
  "--allow-sys",
  "--no-prompt",
  V8_FLAGS,
];

/** The arguments with which Deno runs a bundle, deaf to any deno.json or package.json around it. */
export function runArguments(bundle: string): string[] {
  return ["run", "--no-config", "--no-lock", "--no-npm", "--no-remote", ...RUNTIME_FLAGS, bundle];
}
