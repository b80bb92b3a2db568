// Puts judder on the PATH, in the portable form.
import { join, resolve } from "node:path";
import { fileTrouble } from "../src/common/files.ts";
import { bundle } from "./bundle.ts";
import { findProgram } from "./harness/process.ts";
import { TemporaryFolder } from "./harness/temporary_folder.ts";
import { layPortable } from "./packaging/contents.ts";
import { defaultRoot, installUnder, isOnPath } from "./packaging/installation.ts";
import { outputOf, runTask } from "./task.ts";

await runTask({
  usage: "install [--root DIR]",
  description: "Installs the bundle and a copy of this Deno in DIR/lib/judder, and links DIR/bin/judder to them.",
  flags: {
    root: {
      value: "DIR",
      help: "Default: ~/.local, or ~/.deno if only its bin is on the PATH. For root: /usr/local",
    },
  },
  async run(args): Promise<void> {
    if (Deno.build.os === "windows") throw new Error('The launcher needs a Unix shell. Use "deno task judder".');
    const path = Deno.env.get("PATH") ?? "";
    // A task runs in the checkout, whichever folder it was typed in.
    const root = args.has("root")
      ? resolve(Deno.env.get("INIT_CWD") ?? "", args.required("root"))
      : defaultRoot({ home: Deno.env.get("HOME"), path, isRoot: Deno.uid() === 0 });
    using scratch = new TemporaryFolder();
    await bundle(undefined, scratch.file("judder.js"));
    await installUnder(root, async (folder) => {
      // A copy, because the running Deno may be upgraded, or lie in a cache of npx that is cleared.
      layPortable(folder, Deno.execPath(), scratch.file("judder.js"));
      await outputOf([join(folder, "judder"), "--version"], { env: { DENO_DIR: scratch.file("cache") } });
    }).catch((error) => {
      if (!/\(os error \d+\)/.test(String(error))) throw error;
      throw new Error(`Cannot install under ${root}: ${fileTrouble(error)}. Choose another folder with --root.`);
    });

    const [bin, command] = [join(root, "bin"), join(root, "bin/judder")];
    console.log("%s", `Installed ${command}. To uninstall, delete it and ${join(root, "lib/judder")}.`);
    const found = findProgram("judder");
    if (!isOnPath(bin, path)) {
      console.log("%s", `${bin} is not on the PATH. Add this to your shell's profile:\n  export PATH="${bin}:$PATH"`);
    } else if (found && Deno.realPathSync(found) !== Deno.realPathSync(command)) {
      console.log("%s", `${found} comes earlier on the PATH, so "judder" runs that one.`);
    }
  },
});
