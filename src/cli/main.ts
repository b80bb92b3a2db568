import { excerpt } from "../common/excerpt.ts";
import { InputError, messageOf } from "../common/input_error.ts";
import { printToStderr } from "../common/stderr.ts";
import { VERSION } from "../common/version.ts";
import { helpFor, parseArguments } from "./command.ts";
import { COMMANDS, EXIT_STATUSES, PURPOSE } from "./command_list.ts";
import { reportCrashes } from "./crashes.ts";

const OVERVIEW = `judder ${VERSION}: ${PURPOSE}

Usage: judder COMMAND [options]

Commands:
${Object.entries(COMMANDS).map(([name, { summary }]) => `  ${name.padEnd(10)} ${summary}`).join("\n")}

"judder COMMAND --help" lists a command's options, and "judder --version" prints the version.
Exit status: ${EXIT_STATUSES.map((meaning, status) => `${status} ${meaning}`).join(", ")}.`;

const asksForHelp = (word: string): boolean => word === "--help" || word === "-h";

async function dispatch([name, ...words]: string[]): Promise<void> {
  if (name === undefined) throw new InputError(OVERVIEW);
  if (name === "help" && words.length > 0) return dispatch([words[0], "--help"]);
  if (name === "help" || asksForHelp(name)) return console.log(OVERVIEW);
  if (name === "--version") return console.log(`judder ${VERSION}`);
  if (!Object.hasOwn(COMMANDS, name)) {
    throw new InputError(`Unknown command ${excerpt(name)}. The commands are ${Object.keys(COMMANDS).join(", ")}.`);
  }
  const { command } = await COMMANDS[name].load();
  if (words.some(asksForHelp)) return console.log(helpFor(command));
  await command.run(parseArguments(command, words));
}

reportCrashes();
try {
  await dispatch(Deno.args);
  Deno.exit(0);
} catch (error) {
  messageOf(error).split("\n").forEach(printToStderr);
  Deno.exit(error instanceof InputError ? 2 : 1);
}
