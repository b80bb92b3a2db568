import type { Log } from "./log.ts";

const REPEAT_AFTER_MS = 3_600_000;
const MOST_REMEMBERED = 100;

/** A log for lines that a lasting fault would repeat. Each is written once an hour at most, with a count of the rest. */
export function withoutRepeats(log: Log): Log {
  const recent = new Map<string, { at: number; held: number }>();
  return (level, message, facts) => {
    const last = recent.get(message);
    if (last && performance.now() - last.at < REPEAT_AFTER_MS) return void last.held++;
    if (recent.size >= MOST_REMEMBERED) recent.delete(recent.keys().next().value!);
    recent.set(message, { at: performance.now(), held: 0 });
    log(level, message, last?.held ? { ...facts, repeats: last.held } : facts);
  };
}
