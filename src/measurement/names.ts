import { memoize } from "./memoize.ts";

const UNIT_AT_END = /\s*(?:\(([^()]*)\)|\[((?!\d+\])[^[\]"]*)\])$/;
const AXIS = /^(a|acc|accel|g|gyr|gyro|m|mag|w|f|v)?([xyz])$/;
/** Longer names say no more, and would only cost time. */
const LONGEST = 300;

/** A header, path, tag or topic, taken apart. */
export interface Name {
  /** Its last level as it is spelt, and all before that. */
  leaf: string;
  parent: string;
  /** Each level in lower-case words, the last level first. An axis's letter is left out. */
  levels: string[];
  axis: string | undefined;
  /** What stands in brackets at its end. */
  unit: string | undefined;
}

export const parseName: (text: string) => Name = memoize((text) => {
  const name = text.slice(-LONGEST);
  const bracketed = UNIT_AT_END.exec(name);
  const parts = name.slice(0, bracketed?.index).replace(/\[\d+\]$/, "").split(/[./:]|\["|"\]/).filter(Boolean);
  const words = parts.map(wordsOf).reverse();
  const axes = words.flatMap((level) => level.findLast((word) => AXIS.test(word)) ?? []);
  const withoutAxis = (word: string): string => word === axes[0] ? word.slice(0, -1) : word;
  return {
    leaf: parts.at(-1) ?? "",
    parent: parts.slice(0, -1).filter((part) => !AXIS.test(part.toLowerCase().replace(/[-_ ]?axis$/, ""))).join("."),
    levels: words.map((level) => level.map(withoutAxis).filter(Boolean).join(" ")),
    axis: axes[0]?.at(-1),
    unit: (bracketed?.[1] ?? bracketed?.[2])?.trim() || undefined,
  };
});

/** The axis that a name speaks of, as in accel_x, AccelXAxis or ax. */
export function axisOf(name: string): string | undefined {
  return parseName(name).axis;
}

function wordsOf(text: string): string[] {
  const parted = text.replace(/(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, " ");
  return parted.toLowerCase().match(/\p{L}+|\d+/gu) ?? [];
}
