import { boundProblems } from "./bound_rules.ts";
import type { ConditionOptions } from "./types.ts";

/** Throws `RangeError` for options that a config would not have let through. */
export function checkOptions(options: ConditionOptions): void {
  const { fields, modes, rateHz, unit, bounds = [] } = options;
  const { learnHours, learnSamples, holdSeconds = 0, signal = "auto" } = modes || {};
  const demand = (holds: boolean, problem: string): void => {
    if (!holds) throw new RangeError(`Cannot make a monitor: ${problem}`);
  };
  demand(fields.length > 0 && new Set(fields).size === fields.length, "fields must be one or more different names");
  const counts = typeof unit === "number" ? unit : undefined;
  for (const [name, value] of Object.entries({ rateHz, learnHours, learnSamples, unit: counts })) {
    demand(
      value === undefined || value > 0 && Number.isFinite(value),
      `${name} must be a number above 0, got ${value}`,
    );
  }
  demand(typeof unit !== "string" || ["g", "mg", "m/s2"].includes(unit), `unit must be g, mg or m/s2, got ${unit}`);
  demand(holdSeconds >= 0, `holdSeconds must be 0 or more, got ${holdSeconds}`);
  demand(["auto", "waveform", "readings"].includes(signal), `signal must be auto, waveform or readings, got ${signal}`);
  bounds.forEach((bound, at) => {
    for (const [key, problem] of boundProblems(bound, options)) {
      demand(false, `bounds[${at}]${key && "."}${key} ${problem}`);
    }
  });
}
