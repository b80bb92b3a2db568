import { join } from "node:path";
import { inProject, runArguments } from "../runtime.ts";
import { copy, namesIn, PROGRAM, write } from "./files.ts";

/** The shell script that stands for judder in the portable form. */
export function launcher(denoArguments: readonly string[] = runArguments("").slice(0, -1)): string {
  const quote = (word: string): string => /^[\w=,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
  return Deno.readTextFileSync(inProject("packaging/launcher.sh"))
    .replace("@ARGUMENTS@", () => denoArguments.map(quote).join(" "));
}

/** Fills a folder with the portable form: Deno, the bundle, and the launcher under the name `judder`. */
export function layPortable(folder: string, deno: string, bundle: string): void {
  copy(deno, join(folder, "deno"), PROGRAM);
  copy(bundle, join(folder, "judder.js"));
  write(join(folder, "judder"), launcher(), PROGRAM);
}

/** Fills a folder with the manual, laid out as in the checkout so that its links hold, and the licences. */
export function layDocuments(folder: string, npmNotices: string): void {
  const pages = namesIn(inProject("")).filter((name) => name.endsWith(".md"));
  for (const name of [...pages, "config.example.json", "config.schema.json", "docs", "examples"]) {
    copy(inProject(name), join(folder, name));
  }
  copy(inProject("packaging/notices"), join(folder, "notices"));
  write(join(folder, "notices/npm.txt"), npmNotices);
  const texts = ["LICENSE", "packaging/embedded.txt"].map((name) => Deno.readTextFileSync(inProject(name)));
  write(join(folder, "copyright"), texts.join("\n"));
  // Debian wants the one name, and the README links to the other.
  Deno.symlinkSync("copyright", join(folder, "LICENSE"));
}
