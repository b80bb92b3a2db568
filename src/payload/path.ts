const STEP = /\.?\[(?:(\d{1,9})|"((?:[^"\\]|\\.)*)"|'([^']*)')\]|\.?"((?:[^"\\]|\\.)*)"|\.?([^.["]+)/y;

/** A way into a JSON value, such as `a.b[0]["c.d"]`. */
export class Path {
  readonly text: string;
  /** The position that the path names, if it is nothing but an index. */
  readonly index: number | undefined;
  /** The place of a bare `*` among the steps, or -1. */
  readonly wildcard: number = -1;
  readonly #steps: string[];

  /** Throws `SyntaxError` for text that is not a path. */
  constructor(text: string) {
    this.text = text;
    this.#steps = [];
    for (STEP.lastIndex = /^\$[.[]/.test(text) ? 1 : 0; STEP.lastIndex < text.length;) {
      const at = STEP.lastIndex;
      const match = STEP.exec(text);
      if (!match) throw new SyntaxError(`is not a path such as a.b[0]["c.d"]: see character ${at + 1}`);
      if (match[5] === "*" && this.wildcard < 0) this.wildcard = this.#steps.length;
      const quoted = match[2] ?? match[4];
      this.#steps.push(quoted?.replace(/\\(.)/g, "$1") ?? match[1] ?? match[3] ?? match[5]);
    }
    this.index = /^(?:\[\d+\]|\d+)$/.test(text) ? Number(this.#steps[0]) : undefined;
  }

  /** The value at the path, or undefined. A flat key that is spelt like the whole path will also do. */
  get(root: unknown): unknown {
    const steps = this.#steps;
    let value = root;
    for (let i = 0; i < steps.length; i++) value = child(value, steps[i]);
    return value === undefined ? child(root, this.text) : value;
  }

  /**
   * Each key that the path's `*` can stand for, with the object or list that the path then leads to. Undefined if it has
   * no `*`, or nothing is found that way, or a key is really named so.
   */
  each(root: unknown): [key: string, value: unknown][] | undefined {
    if (this.wildcard < 0) return undefined;
    const parent = this.#steps.slice(0, this.wildcard).reduce(child, root);
    if (typeof parent !== "object" || parent === null || Object.hasOwn(parent, "*")) return undefined;
    const rest = this.#steps.slice(this.wildcard + 1);
    const found = Object.entries(parent).map(([key, value]): [string, unknown] => [key, rest.reduce(child, value)])
      .filter(([, value]) => typeof value === "object" && value !== null);
    return found.length > 0 ? found : undefined;
  }
}

function child(parent: unknown, key: string): unknown {
  if (typeof parent !== "object" || parent === null) return undefined;
  const value = (parent as Record<string, unknown>)[key];
  // Only numbers are on the hot path, and the one inherited or built-in number is an array's length.
  if (typeof value === "number") return Array.isArray(parent) && key === "length" ? undefined : value;
  return Object.hasOwn(parent, key) ? value : undefined;
}

/** The path of each plain value in a JSON value, up to `most`. An array inside it counts as one value. */
export function leavesOf(
  value: unknown,
  most: number,
  path = "",
  found = new Map<string, unknown>(),
): Map<string, unknown> {
  if (typeof value !== "object" || value === null || Array.isArray(value) && path !== "") return found.set(path, value);
  for (const [key, inner] of Object.entries(value)) {
    if (found.size >= most) break;
    leavesOf(inner, most, stepTo(path, key), found);
  }
  return found;
}

/** The path of a key in the object at another path. */
export function stepTo(path: string, key: string): string {
  if (key === "*" || !/^[^.["$\d][^.["]*$/.test(key)) return `${path}["${key.replace(/["\\]/g, "\\$&")}"]`;
  return path === "" ? key : `${path}.${key}`;
}
