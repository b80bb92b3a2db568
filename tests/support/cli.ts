import { Process } from "../../scripts/harness/process.ts";
import { inProject, RUNTIME_FLAGS } from "../../scripts/runtime.ts";

/** The CLI from source, with the permissions that it ships with. */
export const JUDDER = [Deno.execPath(), "run", "--quiet", ...RUNTIME_FLAGS, inProject("src/cli/main.ts")];

export function startJudder(args, options = {}) {
  return new Process([...JUDDER, ...args], options);
}

/** Runs a command to its end. */
export async function judder(args, { input = "", ...options } = {}) {
  const [program, ...rest] = [...JUDDER, ...args];
  const child = new Deno.Command(program, { ...options, args: rest, stdin: "piped", stdout: "piped", stderr: "piped" })
    .spawn();
  const [{ code, stdout, stderr }] = await Promise.all([
    child.output(),
    new Blob([input]).stream().pipeTo(child.stdin),
  ]);
  return { code, stdout: new TextDecoder().decode(stdout), stderr: new TextDecoder().decode(stderr) };
}

export function csvOf(rows, header = "x,y,z") {
  return `${[header, ...rows].join("\n")}\n`;
}

export function jsonLines(text) {
  return text.split("\n").filter(Boolean).map((line) => JSON.parse(line));
}
