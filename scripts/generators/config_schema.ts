import { toJsonSchema } from "@valibot/to-json-schema";
import { offlineConfigSchema } from "../../src/config/schema/config.ts";

/** The config's JSON Schema, for editors. It allows a config for `replay`, which needs no broker. */
export function renderConfigSchema(): string {
  // JSON has no infinities, and `judder check` applies the rules that JSON Schema cannot state.
  const schema = toJsonSchema(offlineConfigSchema, { ignoreActions: ["check", "finite"] });
  const titled = { title: "judder config", ...schema, allowComments: true, allowTrailingCommas: true };
  return `${JSON.stringify(titled, null, 2)}\n`;
}
