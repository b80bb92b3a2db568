import { join } from "node:path";
import { TemporaryFolder } from "../harness/temporary_folder.ts";
import { inProject } from "../runtime.ts";
import { namesIn } from "./files.ts";
import { outputOf } from "../task.ts";

/** The licences of judder, of Deno, and of each npm package that has code in the bundle. */
export async function notices(): Promise<string> {
  const section = (title: string, ...files: string[]): string =>
    [`${title}\n${"=".repeat(title.length)}`, ...files.map((file) => Deno.readTextFileSync(file).trim())].join("\n\n");
  const packages = (await bundledPackages()).map(({ id, folder }) => {
    const names = namesIn(folder).filter((name) => /^(licen[cs]e|copying|notice)/i.test(name));
    if (names.length === 0) throw new Error(`Cannot redistribute ${id}: it has no licence file in ${folder}`);
    return section(id, ...names.map((name) => join(folder, name)));
  });
  const own = [section("judder", inProject("LICENSE")), section("Deno", inProject("packaging/deno.LICENSE"))];
  return `${[...own, ...packages.sort()].join("\n\n\n")}\n`;
}

/** The lock file also lists test tools. A source map lists just what the bundler took. */
async function bundledPackages(): Promise<{ id: string; folder: string }[]> {
  using scratch = new TemporaryFolder();
  const deno = (...words: string[]): Promise<string> =>
    outputOf([Deno.execPath(), ...words, "--quiet", "src/cli/main.ts"], { cwd: inProject("") });
  await deno("bundle", "--sourcemap=external", "--output", scratch.file("judder.js"));
  const sources: string[] = JSON.parse(Deno.readTextFileSync(scratch.file("judder.js.map"))).sources;
  const locked: Record<string, { name: string; version: string; localPath: string }> =
    JSON.parse(await deno("info", "--json")).npmPackages;
  return Object.values(locked)
    .filter(({ name, version }) => sources.some((source) => source.includes(`/${name}/${version}/`)))
    .map(({ name, version, localPath }) => ({ id: `${name} ${version}`, folder: localPath }));
}
