/** The host's name as one topic level. Asking the system for it would take a further permission. */
export function defaultAgentId(): string {
  let name = Deno.env.get("HOSTNAME") ?? Deno.env.get("COMPUTERNAME") ?? "";
  try {
    name = Deno.readTextFileSync("/etc/hostname").trim() || name;
  } catch {
    // Not every system has the file.
  }
  return name.replace(/[^\w.-]/g, "-").slice(0, 100) || "judder";
}
