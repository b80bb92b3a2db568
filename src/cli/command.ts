import { parseArgs } from "node:util";
import { excerpt } from "../common/excerpt.ts";
import { InputError } from "../common/input_error.ts";

/** A `--flag`. One with a `value`, the word that stands for it in the help, takes an argument. */
export interface Flag {
  value?: string;
  help: string;
}

/** What the user typed after the command's name. */
export interface Arguments {
  /** The positional argument, or "" for a command that takes none. */
  operand: string;
  has(flag: string): boolean;
  text(flag: string): string | undefined;
  required(flag: string): string;
  positiveNumber(flag: string): number | undefined;
}

/** One subcommand. It throws `InputError` for exit status 2, and anything else for 1. */
export interface Command {
  /** What follows "judder" in the usage line. */
  usage: string;
  description: string;
  /** The word for the one positional argument, if the command takes one. */
  operand?: string;
  flags: Record<string, Flag>;
  run(args: Arguments): Promise<void> | void;
}

/** The text of `judder COMMAND --help`. */
export function helpFor(command: Command, program = "judder"): string {
  const rows = Object.entries({ ...command.flags, help: { help: "Show this help" } as Flag })
    .map(([name, flag]) => [`--${name} ${flag.value ?? ""}`, flag.help]);
  const width = Math.max(...rows.map(([left]) => left.length));
  const options = rows.map(([left, help]) =>
    `  ${left.padEnd(width)}  ${help.replaceAll("\n", `\n${" ".repeat(width + 4)}`)}`
  ).join("\n");
  return `Usage: ${program} ${command.usage}\n\n${command.description}\n\nOptions:\n${options}`;
}

/** Checks the words of a command line against a command's flags. */
export function parseArguments(command: Command, words: string[], program = "judder"): Arguments {
  const refuse = (problem: string): never => {
    throw new InputError(`${problem}\nUsage: ${program} ${command.usage}`);
  };
  const options = Object.fromEntries(
    Object.entries(command.flags).map(([name, flag]) => [name, { type: flag.value ? "string" : "boolean" } as const]),
  );
  const { values, positionals, tokens } = parseArgs({ args: words, options, strict: false, tokens: true });
  const seen = new Set<string>();
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    if (!Object.hasOwn(command.flags, token.name)) refuse(`Unknown option ${excerpt(token.rawName)}`);
    const word = command.flags[token.name].value;
    if (word && (!token.value || token.value.startsWith("--"))) refuse(`${token.rawName} needs a ${word}`);
    if (!word && token.value !== undefined) refuse(`${token.rawName} takes no value`);
    if (seen.has(token.name)) refuse(`${token.rawName} is given twice`);
    seen.add(token.name);
  }
  const expected = command.operand ? 1 : 0;
  if (positionals.length < expected) refuse(`${command.operand} is missing`);
  // The word itself is left out: it may be a URL with a password in it.
  if (positionals.length > expected) {
    refuse(`Expected ${expected} arguments besides options, got ${positionals.length}`);
  }

  const text = (flag: string): string | undefined => values[flag] as string | undefined;
  return {
    operand: positionals[0] ?? "",
    has: (flag) => seen.has(flag),
    text,
    required: (flag) => text(flag) ?? refuse(`--${flag} ${command.flags[flag].value} is missing`),
    positiveNumber(flag) {
      const typed = text(flag);
      if (typed === undefined) return undefined;
      const value = Number(typed);
      return value > 0 && value < Infinity
        ? value
        : refuse(`--${flag} must be a number above 0, got ${excerpt(typed)}`);
    },
  };
}
