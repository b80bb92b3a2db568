import { existsSync, readdirSync } from "node:fs";
import { bundle } from "../../scripts/bundle.ts";
import { inProject } from "../../scripts/runtime.ts";

const PATH = inProject("dist/tests/judder.js");

/** The bundle of today's source. Test files run side by side, and the first to ask makes it. */
export async function freshBundle() {
  Deno.mkdirSync(inProject("dist/tests"), { recursive: true });
  using lock = Deno.openSync(`${PATH}.lock`, { create: true, write: true });
  await lock.lock(true);
  const inputs = [
    "deno.json",
    "deno.lock",
    ...readdirSync(inProject("src"), { recursive: true }).map((name) => `src/${name}`),
  ];
  const changedAt = Math.max(...inputs.map((path) => Deno.statSync(inProject(path)).mtime));
  if (!existsSync(PATH) || Deno.statSync(PATH).mtime < changedAt) {
    await bundle(undefined, `${PATH}.new.js`);
    Deno.renameSync(`${PATH}.new.js`, PATH);
  }
  return PATH;
}
