import { excerpt } from "../common/excerpt.ts";
import { isSparkplug } from "../payload/sparkplug.ts";
import type { Rejection } from "./router.ts";

/** One line about a message that was not used, or not wholly. */
export function describeRejection({ topic, reason, detail, payload }: Rejection<unknown>): string {
  const line = `A message on ${excerpt(topic)} counts as ${reason}: ${detail}`;
  // Sound protobuf tells a reader nothing.
  return isSparkplug(topic) && reason !== "malformed" ? line : `${line}. It begins ${excerpt(payload)}`;
}
