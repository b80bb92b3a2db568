import { printable } from "./excerpt.ts";

/** HTML or SVG that is safe to put in a document. */
export class Markup {
  constructor(readonly text: string) {}
}

type Part = Markup | string | number | false | undefined | readonly Part[];

/** A template whose values stay text, unless they are themselves markup. */
export function markup(template: TemplateStringsArray, ...parts: Part[]): Markup {
  // The formatter indents templates freely; none of that need be sent.
  const fixed = template.map((text) => text.replace(/\n\s*/g, "\n"));
  return new Markup(parts.reduce<string>((text, part, at) => text + render(part) + fixed[at + 1], fixed[0]));
}

function render(part: Part): string {
  if (part instanceof Markup) return part.text;
  if (Array.isArray(part)) return part.map(render).join("");
  if (part === false || part === undefined) return "";
  return printable(String(part)).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
