// Writes the files that are made from other files. With --check, only says which are out of date.
import { Buffer } from "node:buffer";
import { renderConfigReference } from "./generators/config_reference.ts";
import { renderConfigSchema } from "./generators/config_schema.ts";
import { compileKernel } from "./generators/kernel.ts";

const GENERATED: Record<string, () => Promise<Uint8Array | string> | string> = {
  "src/detector/kernel/kernel.wasm": compileKernel,
  "config.schema.json": renderConfigSchema,
  "docs/configuration.md": renderConfigReference,
};

for (const [path, generate] of Object.entries(GENERATED)) {
  const file = new URL(`../${path}`, import.meta.url);
  const fresh = Buffer.from(await generate());
  if (fresh.equals(await Deno.readFile(file).catch(() => new Uint8Array()))) continue;
  if (Deno.args.includes("--check")) {
    console.error(`${path} is out of date. Run "deno task generate".`);
    Deno.exitCode = 1;
  } else {
    await Deno.writeFile(file, fresh);
    console.log(`Wrote ${path}`);
  }
}
