import { type Command, helpFor, parseArguments } from "../src/cli/command.ts";
import { InputError, messageOf } from "../src/common/input_error.ts";

/** Runs a command as a `deno task`, with the exit statuses of judder itself. */
export async function runTask(command: Command): Promise<void> {
  try {
    if (Deno.args.includes("--help")) console.log(helpFor(command, "deno task"));
    else await command.run(parseArguments(command, Deno.args, "deno task"));
  } catch (error) {
    console.error("%s", messageOf(error));
    Deno.exitCode = error instanceof InputError ? 2 : 1;
  }
}

/** Runs a program to its end and returns what it printed. Throws, with its stderr, if it fails. */
export async function outputOf(
  [program, ...args]: readonly string[],
  { cwd, env }: Pick<Deno.CommandOptions, "cwd" | "env"> = {},
): Promise<string> {
  const options = { args, cwd, env: { ...env, NO_COLOR: "1" } };
  const { success, code, signal, stdout, stderr } = await new Deno.Command(program, options).output();
  const decoder = new TextDecoder();
  if (success) return decoder.decode(stdout);
  const complaint = decoder.decode(stderr).replace(/\nStack backtrace:.*/s, "").trim();
  throw new Error(`${program} ended with ${signal ?? `status ${code}`}:\n${complaint}`);
}
