import * as v from "valibot";

/** Attaches the sentence that the JSON Schema and the reference table show for a key. */
export function described<Schema extends v.GenericSchema>(
  description: string,
  schema: Schema,
): Schema & { description: string } {
  return { ...schema, description };
}

export const text = v.pipe(v.string(), v.nonEmpty());

export const positive = v.pipe(v.number(), v.finite(), v.gtValue(0));

/** A whole number within bounds. */
export function whole(least: number, most: number): v.GenericSchema<number> {
  return v.pipe(v.number(), v.integer(), v.minValue(least), v.maxValue(most));
}

/** The three ways to give a password. `parseConfig` resolves the other two into `password`. */
export const passwordKeys = {
  password: described("The password itself. Prefer one of the next two keys", v.optional(text)),
  passwordEnv: described("Name of the environment variable that holds the password", v.optional(text)),
  passwordFile: described("File whose first line is the password", v.optional(text)),
};
