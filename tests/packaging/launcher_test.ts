import { deepStrictEqual, match, strictEqual } from "node:assert/strict";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { launcher, layPortable } from "../../scripts/packaging/contents.ts";
import { PROGRAM, write } from "../../scripts/packaging/files.ts";
import { runArguments } from "../../scripts/runtime.ts";

const AWKWARD = ["two words", "it's", '"$HOME"', "$&", "*", "", "a\nb", "`id`;"];

/** Lays out the portable form around a script that stands for Deno, and links to it through two links. */
function layWith(folder, script) {
  const program = `${Deno.realPathSync(folder.path)}/it's a $folder`;
  layPortable(program, folder.write("deno", `#!/bin/sh\n${script}\n`), folder.write("bundle", ""));
  Deno.symlinkSync("it's a $folder/judder", folder.file("first"));
  Deno.symlinkSync(folder.file("first"), folder.file("link"));
  return program;
}

function run(program, args = [], env = {}) {
  const { code, stdout, stderr } = new Deno.Command(program, { args, cwd: "/", clearEnv: true, env }).outputSync();
  const decoder = new TextDecoder();
  return { code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}

Deno.test("the launcher gives Deno the runtime flags, the bundle and its own arguments, through links", () => {
  using folder = new TemporaryFolder();
  const program = layWith(folder, `printf '%s\\0' "$@"; exit 2`);
  const { code, stdout } = run(folder.file("link"), AWKWARD);
  deepStrictEqual(stdout.split("\0").slice(0, -1), [...runArguments(`${program}/judder.js`), ...AWKWARD]);
  strictEqual(code, 2);
});

Deno.test("a runtime flag reaches Deno as one word, whatever it holds", () => {
  using folder = new TemporaryFolder();
  const program = layWith(folder, `printf '%s\\0' "$@"`);
  write(`${program}/judder`, launcher(AWKWARD), PROGRAM);
  deepStrictEqual(run(folder.file("link")).stdout.split("\0").slice(0, -2), AWKWARD);
});

Deno.test("the launcher turns the update check off, and always names a cache", () => {
  using folder = new TemporaryFolder();
  layWith(folder, 'echo "$DENO_NO_UPDATE_CHECK $DENO_DIR"');
  const seen = (env) => run(folder.file("link"), [], env).stdout;
  strictEqual(seen({ HOME: "/home/pi" }), "1 /home/pi/.cache/judder\n");
  strictEqual(seen({ HOME: "/home/pi", DENO_DIR: "/var/cache/judder" }), "1 /var/cache/judder\n");
  match(seen({}), /^1 \/dev\/null\//);
});

Deno.test("the real Deno starts quietly when HOME is absent or cannot be written", () => {
  using folder = new TemporaryFolder();
  const program = layWith(folder, "");
  Deno.removeSync(`${program}/deno`);
  Deno.symlinkSync(Deno.execPath(), `${program}/deno`);
  write(`${program}/judder.js`, 'console.log("ran")');
  for (const env of [{}, { HOME: folder.write("a file", "") }]) {
    deepStrictEqual(run(folder.file("link"), [], env), { code: 0, stdout: "ran\n", stderr: "" });
  }
});
