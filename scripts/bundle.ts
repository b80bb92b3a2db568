// Makes dist/judder.js.
import { dirname } from "node:path";
import { BUNDLE, inProject } from "./runtime.ts";

/** Bundles a program, with its packages, WebAssembly and page, into one file that imports only `node:` built-ins. */
export async function bundle(entry: string = inProject("src/cli/main.ts"), output: string = BUNDLE): Promise<void> {
  await Deno.mkdir(dirname(output), { recursive: true });
  const args = ["bundle", "--quiet", "--minify", "--output", output, entry];
  const { success, stderr } = await new Deno.Command(Deno.execPath(), { args, cwd: inProject("") }).output();
  if (!success) throw new Error(`Cannot bundle ${entry}:\n${new TextDecoder().decode(stderr)}`);
  await Deno.writeTextFile(output, inAscii(withRequire(await Deno.readTextFile(output))));
}

/** The bundler leaves regular expressions as they are, and one wide character has V8 keep all the source at twice the size. */
function inAscii(code: string): string {
  return code.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Deno puts a real `require` in place of the bundler's stand-in, but misses it if a minified name in it has a `$`. */
function withRequire(code: string): string {
  if (!code.includes("Dynamic require of")) return code;
  return `import{createRequire as __createRequire}from"node:module";var require=__createRequire(import.meta.url);${code}`;
}

if (import.meta.main) {
  await bundle();
  console.log(`Wrote dist/judder.js, ${Math.round((await Deno.stat(BUNDLE)).size / 1024)} KB`);
}
