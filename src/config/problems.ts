import { excerpt, printable } from "../common/excerpt.ts";
import { InputError } from "../common/input_error.ts";

const MOST_SHOWN = 50;

/** One thing that is wrong with a config. */
export interface ConfigProblem {
  /** The key, such as `channels[0].topic`, or a line and column. */
  path: string;
  /** What is wrong with it. */
  message: string;
}

/** Reports a problem with one of a section's keys. */
export type Report = (key: string, message: string) => void;

/** A config that cannot be used, with all that is wrong with it. */
export class ConfigError extends InputError {
  /** Names the kind of error in stack traces. */
  override name = "ConfigError";
  /** Each problem. */
  readonly problems: readonly ConfigProblem[];

  /** `source` says whose problems they are, such as a file's path. */
  constructor(source: string, problems: readonly ConfigProblem[]) {
    const lines = problems.slice(0, MOST_SHOWN).map(({ path, message }) => printable(`  ${path}: ${message}`));
    const count = problems.length === 1 ? "a problem" : `${problems.length} problems`;
    super([`${source} has ${count}:`, ...lines, ...problems.length > MOST_SHOWN ? ["  …"] : []].join("\n"));
    this.problems = problems;
  }
}

/** Writes keys and indexes as `channels[0].topic`. */
export function keyPath(steps: readonly (string | number)[]): string {
  const parts = steps.map((step) =>
    typeof step === "number" ? `[${step}]` : /^[\w$]{1,60}$/.test(step) ? `.${step}` : `[${excerpt(step, 60)}]`
  );
  return parts.join("").replace(/^\./, "") || "the top level";
}

/** A value as a message may show it: never a secret, whether under its own key or inside a URL. */
export function shownValue(value: unknown, path: string): string {
  if (Array.isArray(value)) return value.length === 0 ? "an empty list" : `a list of ${value.length}`;
  if (typeof value === "object" && value !== null) return "an object";
  if (/password$|^notify\b(?!.*\.format$)/.test(path)) {
    return value === "" ? '""' : `a ${value === null ? "null" : typeof value}`;
  }
  if (typeof value !== "string") return String(value);
  const hidden = value.replace(/^([a-z]+:\/\/)?.*@/is, "$1***@");
  // Without its @, a URL's password looks like a port that is not a number.
  return excerpt(
    /url$|^mqtt$/.test(path)
      ? hidden.replace(/:(?!\/\/|\d{1,6}(?:\/|$)).*|\?.*/s, ":***")
      : /:.*@/s.test(value)
      ? hidden
      : value,
  );
}
