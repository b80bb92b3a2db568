import { excerpt } from "../common/excerpt.ts";
import { toMilliseconds } from "../common/time.ts";
import { Refusal } from "./responses.ts";

/** The end of the year 9999. */
const LATEST_MS = 253_402_300_800_000;

export function wholeIn(query: URLSearchParams, key: string, least: number, most: number): number | undefined {
  const text = query.get(key);
  if (text === null) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new Refusal(400, `"${key}" must be a whole number from ${least} to ${most}`);
}

export function timeIn(query: URLSearchParams, key: string): number | undefined {
  const text = query.get(key);
  if (text === null) return undefined;
  const time = Math.round(toMilliseconds(text.replace(/^\d{4}-\d\d-\d\d$/, "$&T00:00Z"), "ms"));
  if (time >= 0 && time < LATEST_MS) return time;
  throw new Refusal(400, `"${key}" must be an ISO time, or milliseconds since 1970`);
}

export function choiceIn<Choice extends string>(
  query: URLSearchParams,
  key: string,
  choices: readonly Choice[],
): Choice | undefined {
  const text = query.get(key);
  if (text === null || choices.includes(text as Choice)) return text as Choice ?? undefined;
  throw new Refusal(400, `"${key}" must be one of ${choices.slice(0, 12).map((choice) => excerpt(choice)).join(", ")}`);
}
