import { existsSync } from "node:fs";
import { findProgram } from "../../scripts/harness/process.ts";

function isPresent(need) {
  if (need.startsWith("/")) return existsSync(need);
  if (need !== "a mount namespace") return findProgram(need);
  return findProgram("unshare") &&
    new Deno.Command("unshare", { args: ["--map-root-user", "--mount", "true"] }).outputSync().success;
}

/** Makes tests that need installed programs. Where one is missing they are skipped, except in CI, where they fail. */
export function needing(...programs) {
  const missing = programs.filter((program) => !isPresent(program));
  return (name, fn) =>
    Deno.test({
      name: missing.length > 0 ? `${name} (needs ${missing.join(", ")})` : name,
      ignore: missing.length > 0 && Deno.env.get("CI") !== "true",
      fn(context) {
        if (missing.length > 0) throw new Error(`${missing.join(", ")} must be installed in CI`);
        return fn(context);
      },
    });
}

export const brokerTest = needing("mosquitto");
