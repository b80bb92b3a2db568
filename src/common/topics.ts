const SHARED = /^\$share\/[^/]+\//;
// MQTT forbids or discourages these, and brokers drop a client that sends one.
const FORBIDDEN = /[\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/u;

/** The `$share/<group>/` at the start of a shared subscription's filter, or "". */
export function sharePrefix(filter: string): string {
  return SHARED.exec(filter)?.[0] ?? "";
}

/** The levels that a filter matches topics with. */
export function levelsOf(filter: string): string[] {
  return filter.replace(SHARED, "").split("/");
}

export function wildcardsOf(filter: string): string[] {
  return levelsOf(filter).filter((level) => level === "+" || level === "#");
}

/** What is wrong with a filter, if anything. */
export function filterProblem(filter: string): string | undefined {
  const levels = levelsOf(filter);
  if (FORBIDDEN.test(filter)) return "must not hold control characters";
  if (filter.length > 1024) return "must have at most 1024 characters";
  if (filter.startsWith("$share/") && (!sharePrefix(filter) || /[+#]/.test(sharePrefix(filter)))) {
    return "must have the form $share/<group>/<filter>";
  }
  if (filter === sharePrefix(filter)) return "must not be empty";
  if (levels.some((level) => level.length > 1 && /[+#]/.test(level))) return "may have + and # only as whole levels";
  if (levels.slice(0, -1).includes("#")) return "may have # only as its last level";
  return undefined;
}

/** Whether text can stand as it is in a topic that is published. */
export function isTopicText(text: string): boolean {
  return !FORBIDDEN.test(text) && !/[+#]/.test(text);
}

/** What each wildcard of a filter matched in a topic, or undefined if the topic does not match. */
export function matchTopic(filter: string, topic: string): string[] | undefined {
  const wanted = levelsOf(filter);
  const levels = topic.split("/");
  if (topic.startsWith("$") && (wanted[0] === "+" || wanted[0] === "#")) return undefined;
  const captures: string[] = [];
  for (const [at, level] of wanted.entries()) {
    if (level === "#") return [...captures, levels.slice(at).join("/")];
    if (at >= levels.length || level !== "+" && level !== levels[at]) return undefined;
    if (level === "+") captures.push(levels[at]);
  }
  return wanted.length === levels.length ? captures : undefined;
}

/** The topic in which a filter's wildcards match these captures. */
export function fillFilter(filter: string, captures: readonly string[]): string {
  let next = 0;
  return levelsOf(filter).map((level) => level === "+" || level === "#" ? captures[next++] : level).join("/");
}
