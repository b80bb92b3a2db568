import { deepStrictEqual, match, rejects, strictEqual, throws } from "node:assert/strict";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { namesIn, write } from "../../scripts/packaging/files.ts";
import { defaultRoot, installUnder } from "../../scripts/packaging/installation.ts";
import { outputOf } from "../../scripts/task.ts";
import { inProject } from "../../scripts/runtime.ts";

const task = (words, env) => outputOf([Deno.execPath(), "task", "--quiet", ...words], { cwd: inProject(""), env });

const release = (text) => (folder) => ["judder", "judder.js"].forEach((name) => write(`${folder}/${name}`, text));

Deno.test("bad usage of a packaging task ends with status 2 and its cause", async () => {
  await rejects(task(["package", "--arch", "armhf"]), /status 2:\n--arch must be arm64 or amd64, got "armhf"/);
  await rejects(task(["compile", "--target", "pi"]), /status 2:\n--target must be one of aarch64-unknown-linux-gnu/);
  await rejects(task(["install", "--root"]), /status 2:\n--root needs a DIR/);
});

Deno.test("install says where judder went, and that the folder is not on the PATH", async () => {
  using root = new TemporaryFolder();
  const said = await task(["install", "--root", root.path]);
  match(said, new RegExp(`Installed ${root.path}/bin/judder.*\\n${root.path}/bin is not on the PATH`));
  match(await outputOf([root.file("bin/judder"), "--version"], { env: { HOME: root.path } }), /^judder \d/);
});

Deno.test("the default root is one whose bin is on the PATH", () => {
  const rootFor = (path) => defaultRoot({ home: "/home/pi", path, isRoot: false });
  strictEqual(rootFor("/usr/bin"), "/home/pi/.local");
  strictEqual(rootFor("/usr/bin:/home/pi/.deno/bin/"), "/home/pi/.deno");
  strictEqual(rootFor("/home/pi/.deno/bin:/home/pi/.local/bin"), "/home/pi/.local");
  strictEqual(defaultRoot({ home: "/root", path: "", isRoot: true }), "/usr/local");
  throws(() => defaultRoot({ home: undefined, path: "", isRoot: false }), /HOME is not set/);
});

Deno.test("installing again replaces the old release, unless it fails", async () => {
  using root = new TemporaryFolder();
  await installUnder(root.path, release("first"));
  await installUnder(root.path, release("second"));
  await rejects(installUnder(root.path, () => Promise.reject(new Error("disk full"))), /disk full/);
  strictEqual(Deno.readTextFileSync(root.file("bin/judder")), "second");
  deepStrictEqual(namesIn(root.file("lib")), ["judder"]);
});

Deno.test("installing leaves another program of the same name alone", async () => {
  for (const path of ["bin/judder", "lib/judder/notes"]) {
    using root = new TemporaryFolder();
    write(root.file(path), "another's");
    await rejects(installUnder(root.path, release("ours")), /is in the way/);
    strictEqual(Deno.readTextFileSync(root.file(path)), "another's");
  }
});
