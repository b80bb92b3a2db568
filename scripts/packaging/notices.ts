import { join } from "node:path";
import { TemporaryFolder } from "../harness/temporary_folder.ts";
import { inProject } from "../runtime.ts";
import { namesIn } from "./files.ts";
import { outputOf } from "../task.ts";

/** The licence of each npm package that has code in the bundle. Those of the runtime are in packaging/notices. */
export async function notices(): Promise<string> {
  const packages = (await bundledPackages()).map(({ id, folder }) => noticeSection(id, licenceIn(folder, id)));
  return `${["The npm packages in judder", ...packages.sort()].join("\n\n\n")}\n`;
}

export function noticeSection(title: string, text: string): string {
  return `${title}\n${"=".repeat(title.length)}\n\n${text.replaceAll("\r", "").trim()}`;
}

/** A package's licence files, or else the licence that closes its README. */
function licenceIn(folder: string, id: string): string {
  const texts = (pattern: RegExp): string[] =>
    namesIn(folder).filter((name) => pattern.test(name)).map((name) =>
      Deno.readTextFileSync(join(folder, name)).trim()
    );
  const licence = texts(/^(licen[cs]e|copying|notice)/i).join("\n\n") ||
    /^#+ licen[cs]e\n(.*Permission is hereby granted.*)/ims.exec(texts(/^readme/i).join(""))?.[1];
  if (!licence) throw new Error(`Cannot redistribute ${id}: it has no licence in ${folder}`);
  return licence;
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
