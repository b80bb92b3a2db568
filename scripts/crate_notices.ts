// Makes packaging/notices/crates.txt. Run it when the packages take another Deno.
import { type Crate, crateNotices, cratesNamedIn } from "./packaging/crates.ts";
import { ARCHITECTURES } from "./packaging/architectures.ts";
import { fetchDeno } from "./packaging/npm.ts";
import { inProject } from "./runtime.ts";
import { runTask } from "./task.ts";

await runTask({
  usage: "crate-notices FILE --of VERSION",
  description: 'Reads what "cargo bundle-licenses --format json" wrote in a checkout of Deno.',
  operand: "FILE",
  flags: { of: { value: "VERSION", help: "The version of that checkout" } },
  async run(args): Promise<void> {
    const listed: Crate[] = JSON.parse(Deno.readTextFileSync(args.operand)).third_party_libraries;
    const programs = await Promise.all(ARCHITECTURES.map((architecture) => fetchDeno(architecture)));
    const seen = programs.flatMap((path) => cratesNamedIn(Deno.readFileSync(path)));
    Deno.writeTextFileSync(inProject("packaging/notices/crates.txt"), crateNotices(listed, args.required("of"), seen));
  },
});
