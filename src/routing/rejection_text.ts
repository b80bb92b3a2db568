import { excerpt } from "../common/excerpt.ts";
import type { Rejection } from "./router.ts";

/** One line about a message that was not used, or not wholly. */
export function describeRejection({ topic, reason, detail, payload }: Rejection<unknown>): string {
  return `A message on ${excerpt(topic)} counts as ${reason}: ${detail}. It begins ${excerpt(payload)}`;
}
