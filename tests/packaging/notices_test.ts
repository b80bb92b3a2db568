import { deepStrictEqual, doesNotMatch, match, ok, strictEqual } from "node:assert/strict";
import { crateNotices, cratesNamedIn } from "../../scripts/packaging/crates.ts";
import { notices } from "../../scripts/packaging/notices.ts";
import { DENO_VERSION } from "../../scripts/packaging/npm.ts";
import { inProject } from "../../scripts/runtime.ts";

const crate = (name, license, ...texts) => ({
  package_name: name,
  package_version: "1.0.0",
  license,
  licenses: texts.map((text) => ({ text })),
});

Deno.test("the notices cover the bundled packages, those loaded late or as text too, but no test tool", async () => {
  const text = await notices();
  for (const name of ["mqtt", "aedes", "valibot", "jsonc-parser", "uplot", "protobufjs", "long", "fft.js"]) {
    match(text, new RegExp(`^${name} [\\d.]+\\n=+\\n\\n\\S`, "m"));
  }
  doesNotMatch(text, /^(playwright-core|fast-check) |\r/m);
});

Deno.test("the runtime's notices are for the Deno that the packages hold", () => {
  for (const name of ["deno.txt", "crates.txt"]) {
    ok(Deno.readTextFileSync(inProject(`packaging/notices/${name}`)).includes(`Deno ${DENO_VERSION}`), name);
  }
});

Deno.test("crates are found by the source paths in a program", () => {
  const program = "\0/cargo/registry/src/index-1f/utf-8-0.7.6/src/a.rs/cargo/registry/src/index-1f/sha3-0.11.0-rc.8/b";
  deepStrictEqual(cratesNamedIn(new TextEncoder().encode(program)), ["utf-8", "sha3"]);
});

Deno.test("a licence text stands once, all stand if all apply, and crates without one are named", () => {
  const listed = [
    crate("either", "MIT OR Apache-2.0", "See the others", "A long text, with no warranty", "No warranty"),
    crate("same", "MIT", "No\r\nwarranty"),
    crate("both", "ISC AND Zlib", "First", "Second"),
    crate("bare", "MIT", "NOT FOUND"),
  ];
  const text = crateNotices(listed, "2.0.0", ["either", "newer", "newer"]);
  match(text, /either 1\.0\.0 \(MIT OR Apache-2\.0\)\nsame 1\.0\.0 \(MIT\)\n\nNo warranty\n/);
  strictEqual(text.match(/warranty/g).length, 1);
  match(text, /First.*Second/s);
  match(text, /not listed\n=+\n\nnewer\n\n/);
  match(text, /not found\n=+\n\nbare 1\.0\.0 \(MIT\)\n\n/);
});
