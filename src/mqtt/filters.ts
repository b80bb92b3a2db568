import { levelsOf, sharePrefix } from "../common/topics.ts";

/** One filter to subscribe to, and the wanted filters that it stands for. */
export interface Cover {
  filter: string;
  members: string[];
}

/**
 * Filters that take all that the wanted ones take, and no topic twice. A broker may send a message once for each filter
 * that matches, and a copy cannot be told from an equal reading.
 */
export function disjointCovers(wanted: readonly string[]): Cover[] {
  let covers: Cover[] = [];
  for (const filter of new Set(wanted)) {
    let cover = { filter, members: [filter] };
    for (let other; (other = covers.find(({ filter }) => overlap(filter, cover.filter)));) {
      covers = covers.filter((kept) => kept !== other!);
      cover = { filter: widen(other.filter, cover.filter), members: [...other.members, ...cover.members] };
    }
    covers.push(cover);
  }
  return covers;
}

/** Whether some topic matches both. */
export function overlap(first: string, second: string): boolean {
  const [left, right] = [levelsOf(first), levelsOf(second)];
  if (left[0].startsWith("$") !== right[0].startsWith("$")) return false;
  for (let at = 0; at < Math.max(left.length, right.length); at++) {
    if (left[at] === "#" || right[at] === "#") return true;
    if (left[at] === undefined || right[at] === undefined) return false;
    if (left[at] !== right[at] && left[at] !== "+" && right[at] !== "+") return false;
  }
  return true;
}

/** The narrowest filter that takes all that two overlapping ones take. */
function widen(first: string, second: string): string {
  const [left, right] = [levelsOf(first), levelsOf(second)];
  const levels: string[] = [];
  for (let at = 0; at < Math.max(left.length, right.length) && levels.at(-1) !== "#"; at++) {
    levels.push(left[at] === "#" || right[at] === "#" ? "#" : left[at] === right[at] ? left[at] : "+");
  }
  return (sharePrefix(first) === sharePrefix(second) ? sharePrefix(first) : "") + levels.join("/");
}
