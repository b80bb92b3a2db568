import { excerpt } from "./excerpt.ts";

/** Users' names for a message, such as `"a", "b" and 3 more`. */
export function listNames(names: readonly string[], most = 12): string {
  const more = names.length > most ? ` and ${names.length - most} more` : "";
  return names.slice(0, most).map((name) => excerpt(name)).join(", ") + more;
}
