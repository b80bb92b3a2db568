import type { Command } from "../../src/cli/command.ts";
import { COMMANDS, EXIT_STATUSES, PURPOSE } from "../../src/cli/command_list.ts";
import { VERSION } from "../../src/common/version.ts";
import { inProject } from "../runtime.ts";
import { readChangelog } from "./changelog.ts";

/** judder(1): packaging/judder.1.in, filled from the definitions that `--help` prints. */
export async function manPage(): Promise<string> {
  const commands = await Promise.all(
    Object.entries(COMMANDS).map(async ([name, { load }]) => ({ name, command: (await load()).command })),
  );
  const parts: Record<string, string> = {
    DATE: readChangelog().date.toISOString().slice(0, 10),
    VERSION,
    PURPOSE: roff(PURPOSE),
    SYNOPSIS: commands.map(({ command }) => synopsis(command)).join("\n"),
    COMMANDS: commands.map(({ name, command }) => section(name, command)).join("\n"),
    STATUSES: EXIT_STATUSES.map((meaning, status) => `.TP\n.B ${status}\n${roff(meaning)}`).join("\n"),
  };
  return Deno.readTextFileSync(inProject("packaging/judder.1.in")).replace(/@([A-Z]+)@/g, (_, name) => parts[name]);
}

/** Text that roff prints as it is. Its hyphens and quotes stay those that a shell understands. */
export function roff(text: string): string {
  const escapes: Record<string, string> = { "\\": "\\e", "-": "\\-", '"': "\\(dq", "'": "\\(aq" };
  return text.replace(/[\\"'-]/g, (character) => escapes[character])
    .replace(/[^\n -~]/gu, (character) => `\\[u${hex(character)}]`)
    .replace(/^ */gm, "").replace(/^\./gm, "\\&.");
}

function hex(character: string): string {
  return character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0");
}

function synopsis({ usage }: Command): string {
  const [name, ...words] = usage.split(" ");
  // A line breaks between options, never within one.
  const options = words.join(" ").match(/\[[^\]]*\]|--\S+ [A-Z]\S*|\S+/g) ?? [];
  const marked = options.map((option) =>
    roff(option).replace(/[A-Z][\w.]*/g, "\\fI$&\\fR").replace(/\\-\\-(\w|\\-)+/g, "\\fB$&\\fR").replaceAll(" ", "\\ ")
  );
  return [`.SY "judder ${name}"`, ...marked, ".YS"].join("\n");
}

function section(name: string, { description, flags }: Command): string {
  const options = Object.entries(flags).map(([flag, { value, help }]) => {
    const argument = value ? ` \\fI${roff(value)}\\fR` : "";
    return `.TP\n\\fB${roff(`--${flag}`)}\\fR${argument}\n${roff(help)}`;
  });
  return [`.SS ${name}`, roff(description), ...options].join("\n");
}
