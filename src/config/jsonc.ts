import { getNodeValue, type Node, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
import { type ConfigProblem, keyPath } from "./problems.ts";

const EXPECTED: Record<string, string> = {
  InvalidSymbol: "this is not JSON; keys and text need straight double quotes",
  InvalidNumberFormat: "this is not a JSON number",
  PropertyNameExpected: "expected a key in double quotes",
  ValueExpected: "expected a value",
  ColonExpected: "expected a colon",
  CommaExpected: "expected a comma",
  CloseBraceExpected: "expected a closing }",
  CloseBracketExpected: "expected a closing ]",
  EndOfFileExpected: "expected the end of the file",
  UnexpectedEndOfComment: "a comment is not closed",
  UnexpectedEndOfString: "a string is not closed",
  InvalidEscapeCharacter: "a backslash in a string must be doubled",
};

/** Parses JSON that may have comments and trailing commas. After a syntax error, the value is undefined. */
export function parseJsonc(source: string): { value: unknown; problems: ConfigProblem[] } {
  const text = source.replace(/^\ufeff/, "");
  const errors: ParseError[] = [];
  let tree: Node | undefined;
  try {
    tree = parseTree(text, errors, { allowTrailingComma: true });
    if (errors.length === 0) return { value: getNodeValue(tree!), problems: duplicatesIn(tree!, [], text) };
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return { value: undefined, problems: [{ path: keyPath([]), message: "is nested too deeply" }] };
  }
  // Later errors mostly follow from the first. The line itself is not quoted, as it may hold a password.
  const message = EXPECTED[printParseErrorCode(errors[0].error)] ?? "this character is not allowed here";
  return { value: undefined, problems: [{ path: position(text, errors[0].offset), message }] };
}

function duplicatesIn(node: Node, steps: (string | number)[], text: string): ConfigProblem[] {
  const seen = new Set<string>();
  return (node.children ?? []).flatMap((child, index) => {
    if (node.type === "array") return duplicatesIn(child, [...steps, index], text);
    const [{ value: key, offset }, value] = child.children!;
    const problems = duplicatesIn(value, [...steps, key], text);
    if (seen.has(key)) {
      problems.push({ path: keyPath([...steps, key]), message: `is a duplicate key, at ${position(text, offset)}` });
    }
    seen.add(key);
    return problems;
  });
}

function position(text: string, offset: number): string {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return `line ${lines.length}, column ${lines.at(-1)!.length + 1}`;
}
