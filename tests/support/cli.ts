import { Process } from "../../scripts/harness/process.ts";
import { runArguments } from "../../scripts/runtime.ts";
import { freshBundle } from "./bundle.ts";

/** The CLI as it ships: the bundle, with exactly its flags. */
export const JUDDER = [Deno.execPath(), ...runArguments(await freshBundle())];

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
