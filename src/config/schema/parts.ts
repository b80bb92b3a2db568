import * as v from "valibot";
import { messageOf } from "../../common/input_error.ts";
import { isTopicText } from "../../common/topics.ts";
import { Path } from "../../payload/path.ts";

/** Attaches the sentence that the JSON Schema and the reference table show for a key. */
export function described<Schema extends v.GenericSchema>(description: string, schema: Schema): Schema {
  return v.pipe(schema, v.description(description)) as unknown as Schema;
}

export const text = v.pipe(v.string(), v.nonEmpty("must not be empty"));

/** Text with a rule of its own. `problemOf` says what is wrong with it, if anything. */
export function checkedText(problemOf: (value: string) => string | undefined): v.GenericSchema<string> {
  return v.pipe(text, v.check((value) => value === "" || !problemOf(value), ({ input }) => problemOf(input)!));
}

/** The first levels of topics that judder publishes. */
export const prefix = checkedText((value) =>
  isTopicText(value) && !/^\$|\/$/.test(value) && value.length <= 100
    ? undefined
    : "must be a topic of at most 100 characters, without +, #, a leading $ or a closing /"
);

export const payloadPath = checkedText((value) => {
  try {
    return void new Path(value);
  } catch (error) {
    return messageOf(error);
  }
});

export const finite = v.pipe(v.number(), v.finite("must be finite"));

export const positive = v.pipe(finite, v.gtValue(0, "must be above 0"));

/** A whole number within bounds. */
export function whole(least: number, most: number): v.GenericSchema<number> {
  const rule = `must be a whole number from ${least} to ${most}`;
  return v.pipe(v.number(), v.integer(rule), v.minValue(least, rule), v.maxValue(most, rule));
}

/** The three ways to give a password. `parseConfig` resolves the other two into `password`. */
export const passwordKeys = {
  password: described("The password itself. Prefer one of the next two keys", v.optional(text)),
  passwordEnv: described("Name of the environment variable that holds the password", v.optional(text)),
  passwordFile: described("File whose first line is the password", v.optional(text)),
};
