import { pathTo } from "./records.ts";
import { type JsonScanner, parseLoosely } from "./scanner.ts";

const DEEPEST = 8;
const MOST_KEYS = 4096;
const KEPT_CHARACTERS = 4096;

export interface ListOutline {
  keys: string[];
  length: number;
  /** Its first items, as many as a list of names would have. */
  start: unknown[];
}

/** What a JSON document holds, without the bulk of its lists. */
export interface Outline {
  leaves: [path: string, value: unknown][];
  lists: ListOutline[];
}

/** Reads one value to its end. */
export function outlineOf(
  scanner: JsonScanner,
  keys: string[] = [],
  outline: Outline = { leaves: [], lists: [] },
): Outline {
  const hasRoom = outline.leaves.length + outline.lists.length < MOST_KEYS;
  if (scanner.peek() === "{" && keys.length < DEEPEST) {
    for (const _ of scanner.members()) outlineOf(scanner, [...keys, String(parseLoosely(scanner.take()))], outline);
  } else if (scanner.peek() === "[") {
    const list: ListOutline = { keys, length: 0, start: [] };
    let characters = 0;
    for (const _ of scanner.members()) {
      const text = scanner.take();
      list.length++;
      if ((characters += text.length + 16) < KEPT_CHARACTERS) list.start.push(parseLoosely(text));
    }
    if (hasRoom) outline.lists.push(list);
  } else {
    const text = scanner.take();
    if (hasRoom && text.length < KEPT_CHARACTERS) outline.leaves.push([keys.reduce(pathTo, ""), parseLoosely(text)]);
  }
  return outline;
}

/** The text of each item of the list that these keys lead to. */
export function* itemsAt(scanner: JsonScanner, keys: readonly string[]): Generator<string, undefined> {
  if (scanner.peek() !== (keys.length === 0 ? "[" : "{")) return void outlineOf(scanner);
  for (const _ of scanner.members()) {
    if (keys.length === 0) yield scanner.take();
    else if (parseLoosely(scanner.take()) === keys[0]) yield* itemsAt(scanner, keys.slice(1));
    else outlineOf(scanner);
  }
}
