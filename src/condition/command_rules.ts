import { excerpt, printable } from "../common/excerpt.ts";
import { InputError } from "../common/input_error.ts";
import type { Command } from "./types.ts";

export const MOST_COMMAND_BYTES = 8192;
const LONGEST_NAME = 60;
const MOST_HOURS = 24 * 366;

/** The keys that each action needs, and those that it may have. */
const KEYS: Record<Command["action"], { needs?: string[]; takes?: string[] }> = {
  acknowledge: { takes: ["incident"] },
  accept: { takes: ["incident", "name"] },
  close: { takes: ["incident"] },
  mute: { needs: ["hours"] },
  rename: { needs: ["mode", "name"] },
  relearn: {},
  forget: {},
};

/** A command that cannot be carried out. It has changed nothing. */
export class CommandError extends InputError {
  /** Names the kind of error in stack traces. */
  override name = "CommandError";
  /** Whether it is malformed, names something that does not exist, or does not fit how things stand. */
  readonly reason: "invalid" | "unknown" | "conflict";

  /** `message` says why, for a person. */
  constructor(reason: CommandError["reason"], message: string) {
    super(message);
    this.reason = reason;
  }
}

/** Reads a command's JSON, and leaves its form to `checkCommand`. Throws `CommandError`. */
export function parseCommand(bytes: Uint8Array): Command {
  try {
    return JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes));
  } catch {
    throw new CommandError("invalid", "The command is not JSON in UTF-8");
  }
}

/** Checks the form of a command, from wherever it came. Throws `CommandError`. */
export function checkCommand(input: unknown): Command {
  const refuse = (problem: string): never => {
    throw new CommandError("invalid", problem);
  };
  if (typeof input !== "object" || input === null || Array.isArray(input)) refuse("A command must be an object");
  const { action, ...rest } = input as Record<string, unknown>;
  if (typeof action !== "string" || !Object.hasOwn(KEYS, action)) {
    refuse(`"action" must be one of ${Object.keys(KEYS).join(", ")}`);
  }
  const { needs = [], takes = [] } = KEYS[action as Command["action"]];
  for (const key of ["channel", ...needs]) if (rest[key] === undefined) refuse(`${action} needs "${key}"`);
  for (const [key, value] of Object.entries(rest).filter(([, value]) => value !== undefined)) {
    if (!["channel", ...needs, ...takes].includes(key)) refuse(`${action} takes no ${excerpt(key)}`);
    if (key !== "hours" && typeof value !== "string") refuse(`"${key}" must be text`);
  }
  const { name, hours } = input as Command;
  if (hours !== undefined && !(typeof hours === "number" && hours >= 0 && hours <= MOST_HOURS)) {
    refuse(`"hours" must be a number from 0 to ${MOST_HOURS}`);
  }
  if (name !== undefined && (name.trim() === "" || name.length > LONGEST_NAME || printable(name) !== name)) {
    refuse(`"name" must be 1 to ${LONGEST_NAME} characters, none of them a control character`);
  }
  return { ...input as Command, name: name?.trim() };
}
