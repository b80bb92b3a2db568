import type * as v from "valibot";

/** What any of the config's schemas may hold, for code that walks them. */
export type SchemaNode = v.GenericSchema & {
  wrapped?: SchemaNode;
  default?: unknown;
  entries?: Record<string, SchemaNode>;
  item?: SchemaNode;
  /** A record's key schema, or the name of the key that tells a variant's options apart. */
  key?: SchemaNode | string;
  value?: SchemaNode;
  options?: readonly unknown[];
  literal?: unknown;
  pipe?: readonly { type: string; description?: string }[];
};

/** The schemas that a union or variant chooses from. */
export function optionsOf(schema: SchemaNode): SchemaNode[] {
  return schema.type === "union" || schema.type === "variant" ? schema.options as SchemaNode[] : [];
}

/** What a schema takes, in words. */
export function kindOf(schema: SchemaNode): string {
  if (schema.wrapped) return kindOf(schema.wrapped);
  if (schema.type === "union") return optionsOf(schema).map(kindOf).join(" or ");
  if (schema.type === "picklist") return `one of ${schema.options!.map((option) => JSON.stringify(option)).join(", ")}`;
  if (schema.type === "literal") return JSON.stringify(schema.literal);
  const kinds: Record<string, string> = {
    string: "text",
    number: "a number",
    boolean: "true or false",
    array: "a list",
  };
  return kinds[schema.type] ?? "an object";
}
