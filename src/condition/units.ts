import { EFFORT, SURROUNDINGS, TEMPERATURE } from "./field_names.ts";
import type { Unit } from "./types.ts";
import { rounded } from "./wording.ts";

const NO_ACCELERATION = [TEMPERATURE, SURROUNDINGS, EFFORT, /vel|^v_|_v$|mm|kurt|crest|gyr|freq/i];

/** A channel's unit is that of an acceleration, which not all of its fields need be. */
export function unitOfField(field: string, unit: Unit | null | undefined): Unit | undefined {
  return NO_ACCELERATION.some((pattern) => pattern.test(field)) ? undefined : unit ?? undefined;
}

/** What the numbers are in, as the sensor sends them. */
export function unitName(unit: Unit | undefined): string {
  return typeof unit === "number" ? `counts, ${unit} to a g` : unit?.replace("2", "²") ?? "";
}

/** A measurement with its unit, if that is known. Counts become g. */
export function amount(value: number, unit: Unit | undefined): string {
  return typeof unit === "number" ? `${rounded(value / unit)} g` : `${rounded(value)} ${unitName(unit)}`.trim();
}
