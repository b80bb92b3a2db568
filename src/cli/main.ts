import { excerpt } from "../common/excerpt.ts";
import { InputError, messageOf } from "../common/input_error.ts";
import { VERSION } from "../common/version.ts";
import { type Command, helpFor, parseArguments } from "./command.ts";
import { reportCrashes } from "./crashes.ts";

// Each is loaded when it is asked for, so that the agent's memory holds none of the others.
const COMMANDS: Record<string, { summary: string; load(): Promise<{ command: Command }> }> = {
  demo: { summary: "Watch simulated machines, with nothing to set up", load: () => import("./demo.ts") },
  discover: { summary: "Listen to a broker and print a config for its sensors", load: () => import("./discover.ts") },
  check: { summary: "Check a config file", load: () => import("./check.ts") },
  run: { summary: "Watch sensors, and publish incidents and alarms", load: () => import("./run.ts") },
  notify: { summary: "Send a trial notification to each receiver", load: () => import("./notify.ts") },
  record: { summary: "Save the sensors' messages, for replay and calibrate", load: () => import("./record.ts") },
  replay: { summary: "List the incidents or alarms that a recording would raise", load: () => import("./replay.ts") },
  calibrate: { summary: "Find a threshold from a healthy recording", load: () => import("./calibrate.ts") },
};

const OVERVIEW = `judder ${VERSION}: learns how your machines run, and tells you over MQTT when one needs a look

Usage: judder COMMAND [options]

Commands:
${Object.entries(COMMANDS).map(([name, { summary }]) => `  ${name.padEnd(10)} ${summary}`).join("\n")}

"judder COMMAND --help" lists a command's options, and "judder --version" prints the version.
Exit status: 0 done, 1 failed while running, 2 bad usage, config or input file.`;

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
  console.error("%s", messageOf(error));
  Deno.exit(error instanceof InputError ? 2 : 1);
}
