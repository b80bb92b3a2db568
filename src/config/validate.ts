import * as v from "valibot";
import { nearest } from "./nearest_key.ts";
import { type ConfigProblem, keyPath, shownValue } from "./problems.ts";
import { kindOf, optionsOf, type SchemaNode } from "./schema/node.ts";

type Steps = (string | number)[];

/** Valibot leaves these keys out of a record without a word. */
const DROPPED_KEYS = ["__proto__", "prototype", "constructor"];

/**
 * Everything that is wrong with a value. Valibot judges each plain value, but the walk is done here: its own stops at
 * an object's first unknown key, and says of a union only that nothing fitted.
 */
export function validate(schema: SchemaNode, value: unknown, steps: Steps = []): ConfigProblem[] {
  const path = keyPath(steps);
  const wrong = (rule: string): ConfigProblem[] => [{ path, message: `${rule}, got ${shownValue(value, path)}` }];
  if (schema.wrapped) return value === undefined ? [] : validate(schema.wrapped, value, steps);
  if (value === undefined) return [{ path, message: `is missing; it must be ${kindOf(schema)}` }];
  if (!hasShape(schema, value)) return wrong(`must be ${kindOf(schema)}`);
  if (schema.type === "union") {
    return validate(optionsOf(schema).find((option) => hasShape(option, value))!, value, steps);
  }
  if (schema.type === "variant") return validateVariant(schema, value as Record<string, unknown>, steps);
  if (schema.entries) return validateObject(schema.entries, value as Record<string, unknown>, steps);

  const inner = schema.item
    ? (value as unknown[]).flatMap((item, index) => validate(schema.item!, item, [...steps, index]))
    : Object.entries(schema.value ? value as object : {}).flatMap(([key, item]) =>
      DROPPED_KEYS.includes(key) ? { path: keyPath([...steps, key]), message: "cannot be used as a key" } : [
        ...validate(schema.key as SchemaNode, key, [...steps, key]),
        ...validate(schema.value!, item, [...steps, key]),
      ]
    );
  if (inner.length > 0) return inner;
  const issue = v.safeParse(schema, value).issues?.[0];
  return issue ? wrong(issue.kind === "schema" ? `must be ${kindOf(schema)}` : issue.message) : [];
}

function hasShape(schema: SchemaNode, value: unknown): boolean {
  if (schema.type === "union") return optionsOf(schema).some((option) => hasShape(option, value));
  if (schema.type === "literal" || schema.type === "picklist") return v.is(schema, value);
  if (schema.type === "array") return Array.isArray(value);
  const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
  return kindOf(schema) === "an object" ? isObject : schema.type === `${typeof value}`;
}

function validateObject(
  entries: Record<string, SchemaNode>,
  value: Record<string, unknown>,
  steps: Steps,
): ConfigProblem[] {
  const known = Object.keys(entries);
  const unknown = Object.keys(value).filter((key) => !known.includes(key)).map((key) => ({
    path: keyPath([...steps, key]),
    message: `is not a known key; the nearest is "${nearest(key, known)}"`,
  }));
  return [...unknown, ...known.flatMap((key) => validate(entries[key], value[key], [...steps, key]))];
}

function validateVariant(schema: SchemaNode, value: Record<string, unknown>, steps: Steps): ConfigProblem[] {
  const key = schema.key as string;
  const tags = optionsOf(schema).map((option) => option.entries![key].literal as string);
  const chosen = optionsOf(schema)[tags.indexOf(value[key] as string)];
  return chosen ? validate(chosen, value, steps) : validate(v.picklist(tags), value[key], [...steps, key]);
}
