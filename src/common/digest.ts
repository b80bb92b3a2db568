import { createHash } from "node:crypto";

/** The SHA-256 of text or bytes, in hexadecimal. */
export function digest(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex");
}
