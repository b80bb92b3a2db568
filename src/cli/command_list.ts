import type { Command } from "./command.ts";

/** What judder is for, as the help and the man page say it. */
export const PURPOSE = "learns how your machines run, and tells you over MQTT when one needs a look";

export const EXIT_STATUSES = ["done", "failed while running", "bad usage, config or input file"];

/** Each is loaded when it is asked for, so that the agent's memory holds none of the others. */
export const COMMANDS: Record<string, { summary: string; load(): Promise<{ command: Command }> }> = {
  demo: { summary: "Watch simulated machines, with nothing to set up", load: () => import("./demo.ts") },
  discover: { summary: "Listen to a broker and print a config for its sensors", load: () => import("./discover.ts") },
  check: { summary: "Check a config file", load: () => import("./check.ts") },
  run: { summary: "Watch sensors, and publish incidents and alarms", load: () => import("./run.ts") },
  notify: { summary: "Send a trial notification to each receiver", load: () => import("./notify.ts") },
  record: { summary: "Save the sensors' messages, for replay and calibrate", load: () => import("./record.ts") },
  replay: { summary: "List the incidents or alarms that a recording would raise", load: () => import("./replay.ts") },
  calibrate: { summary: "Find a threshold from a healthy recording", load: () => import("./calibrate.ts") },
};
