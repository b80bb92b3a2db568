import { Refusal } from "./types.ts";

// The closing quote is optional so that an unclosed string is scanned once, not once for each quote in it.
const STRING_OR_BARE_WORD = /"[^"\\]*(?:\\.[^"\\]*)*"?|[+-]?\b(?:nan|inf|infinity|ovf|none|undefined)\b/gis;

/** Parses JSON, taking the bare `nan`, `inf` and `None` that printf and Python write as null. */
export function parseJson(text: string, nesting: number): unknown {
  if (text.length > 2 * nesting) checkNesting(text, nesting);
  try {
    return JSON.parse(text);
  } catch {
    try {
      return JSON.parse(text.replace(STRING_OR_BARE_WORD, (match) => match[0] === '"' ? match : "null"));
    } catch {
      throw new Refusal("malformed", "it is not valid JSON");
    }
  }
}

function checkNesting(text: string, limit: number): void {
  let depth = 0;
  let inString = false;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') inString = !inString;
    else if (inString) at += character === "\\" ? 1 : 0;
    else if (character === "]" || character === "}") depth--;
    else if ((character === "[" || character === "{") && ++depth > limit) {
      throw new Refusal("too_deep", `it is nested deeper than the ${limit} levels of limits.nesting`);
    }
  }
}
