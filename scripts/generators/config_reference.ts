import { modesSchema } from "../../src/config/schema/condition.ts";
import { configSchema } from "../../src/config/schema/config.ts";
import { detectorSchema } from "../../src/config/schema/detector.ts";
import { kindOf, optionsOf, type SchemaNode } from "../../src/config/schema/node.ts";

const INTRODUCTION = `# Configuration

<!-- Made by "deno task generate" from src/config/schema/. Edit those files, not this one. -->

One JSON file configures the agent. This is a whole one:

\`\`\`json
{
  "mqtt": { "url": "mqtt://localhost:1883" },
  "channels": [{ "name": "{1}", "topic": "sensors/+/accel", "fields": ["x", "y", "z"] }]
}
\`\`\`

Save it as UTF-8 or UTF-16: Windows-1252 gets a warning, and other code pages are refused.
Comments, trailing commas and a byte-order mark are fine. An unknown or repeated key is an error. Relative paths
start at the file's folder. \`judder check --config FILE\` lists every problem, and editors can use
[config.schema.json](../config.schema.json). The [how-tos](how-to.md) and [recipes](recipes.md) show the keys at work.
Few need \`detector\`, which [the method](method.md#tuning) explains.
`;

/** The manual's page of config keys. */
export function renderConfigReference(): string {
  const sections = Object.entries(configSchema.entries as Record<string, SchemaNode>);
  const table = (title: string, rows: string[]): string =>
    `\n## ${title}\n\n| Key | Takes | Meaning |\n| --- | --- | --- |\n${rows.join("\n")}\n`;
  return INTRODUCTION + table("Top level", sections.map(([key, schema]) => row(key, schema))) +
    sections.map(([key, schema]) => [key, rowsUnder("", schema)] as const)
      .map(([key, rows]) => rows.length > 0 ? table(`\`${key}\``, rows) : "").join("");
}

function rowsUnder(prefix: string, schema: SchemaNode): string[] {
  const inner = schema.wrapped ?? schema.item;
  // A channel's detector and modes have the keys of the top level's, which are listed once.
  const isRepeat = inner?.entries === detectorSchema.entries || inner?.options === modesSchema.options;
  if (inner) return prefix && isRepeat ? [] : rowsUnder(prefix, inner);
  const options = optionsOf(schema);
  const entries = Object.assign({}, schema.entries, ...options.map((option) => option.entries)) as Record<
    string,
    SchemaNode
  >;
  return Object.entries(entries).flatMap(([key, entry]) => {
    if (key !== schema.key) return [row(prefix + key, entry), ...rowsUnder(`${prefix}${key}.`, entry)];
    const kinds = options.map((option) => `\`${kindOf(option.entries![key])}\``).join(", ");
    return `| \`${prefix}${key}\` | ${kinds} | Required |`;
  });
}

function row(key: string, schema: SchemaNode): string {
  const description = schema.pipe?.findLast((action) => action.description)?.description;
  const value = schema.default;
  const fallback = value === undefined || typeof value === "object" ? "" : `. Default \`${JSON.stringify(value)}\``;
  const isRequired = !schema.wrapped && !key.startsWith("threshold.");
  const bounds = ((schema.wrapped ?? schema).pipe ?? []) as readonly { type: string; requirement?: number }[];
  const [least, most] = ["min_value", "max_value"].map((type) =>
    bounds.find((action) => action.type === type)?.requirement
  );
  const kind = most === undefined ? kindOf(schema).replace(/"[^"]*"/g, "`$&`") : `${least} to ${most}`;
  return `| \`${key}\` | ${kind} | ${description}${fallback}${isRequired ? ". Required" : ""} |`;
}
