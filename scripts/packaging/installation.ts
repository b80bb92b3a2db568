import { join, resolve } from "node:path";
import { InputError } from "../../src/common/input_error.ts";
import { namesIn } from "./files.ts";

export function isOnPath(folder: string, path: string): boolean {
  return path.split(":").some((entry) => entry.startsWith("/") && resolve(entry) === folder);
}

/** The first of the usual places whose bin is on the PATH, or else the first of them. */
export function defaultRoot(user: { home: string | undefined; path: string; isRoot: boolean }): string {
  if (user.isRoot) return "/usr/local";
  if (!user.home) throw new InputError("HOME is not set, so say where to install with --root DIR");
  const roots = [resolve(user.home, ".local"), resolve(user.home, ".deno")];
  return roots.find((root) => isOnPath(join(root, "bin"), user.path)) ?? roots[0];
}

/**
 * Makes ROOT/lib/judder with `fill`, and links ROOT/bin/judder to it. An earlier installation is replaced only once
 * `fill` has succeeded, and may be running meanwhile. Anything else of those names is left alone.
 */
export async function installUnder(root: string, fill: (folder: string) => Promise<void> | void): Promise<void> {
  const [link, folder] = [join(root, "bin/judder"), join(root, "lib/judder")];
  // Absolute, because bin may itself be a link to somewhere else.
  const launcher = resolve(folder, "judder");
  const [oldLink, oldFolder] = await Promise.all([link, folder].map((path) => Deno.lstat(path).catch(() => undefined)));
  const refuse = (path: string): never => {
    throw new Error(`${path} is in the way, and is not from this task. Remove it, or choose another --root.`);
  };
  if (oldLink && !(oldLink.isSymlink && Deno.readLinkSync(link) === launcher)) refuse(link);
  if (oldFolder && !(oldFolder.isDirectory && namesIn(folder).includes("judder.js"))) refuse(folder);

  for (const name of ["bin", "lib"]) Deno.mkdirSync(join(root, name), { recursive: true });
  const scratch = Deno.makeTempDirSync({ dir: join(root, "lib"), prefix: ".judder-" });
  try {
    await fill(join(scratch, "new"));
    if (oldFolder) Deno.renameSync(folder, join(scratch, "old"));
    Deno.renameSync(join(scratch, "new"), folder);
  } finally {
    Deno.removeSync(scratch, { recursive: true });
  }
  if (!oldLink) Deno.symlinkSync(launcher, link);
}
