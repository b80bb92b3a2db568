import { printable } from "./excerpt.ts";
import { printToStderr } from "./stderr.ts";

/** How much a log line matters. */
export type LogLevel = "debug" | "info" | "warn" | "error";

/** Takes one event: a sentence, and facts about it that a program may want apart. */
export type Log = (level: LogLevel, message: string, facts?: Record<string, string | number>) => void;

const SYSLOG_PRIORITY: Record<LogLevel, number> = { debug: 7, info: 6, warn: 4, error: 3 };

/** A log that writes one line an event, to stderr unless told otherwise. */
export function createLog(
  settings: { level: LogLevel; format: "text" | "json" },
  write: (line: string) => void = printToStderr,
): Log {
  // journald adds the time itself, and reads the priority from a <n> prefix.
  const underJournald = Deno.env.has("JOURNAL_STREAM") && !Deno.stderr.isTerminal();
  return (level, message, facts = {}) => {
    if (SYSLOG_PRIORITY[level] > SYSLOG_PRIORITY[settings.level]) return;
    const time = new Date().toISOString();
    if (settings.format === "json") return write(printable(JSON.stringify({ time, level, message, ...facts })));
    const start = underJournald ? `<${SYSLOG_PRIORITY[level]}>` : `${time} `;
    const pairs = Object.entries(facts).map(([key, value]) => ` ${key}=${JSON.stringify(value)}`).join("");
    write(printable(`${start}${level.toUpperCase().padEnd(5)} ${message}${pairs}`));
  };
}
