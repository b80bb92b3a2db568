import { deepStrictEqual, match, strictEqual, throws } from "node:assert/strict";
import { createHash } from "node:crypto";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { ARCHITECTURES } from "../../scripts/packaging/architectures.ts";
import { writeDeb, writeTarball } from "../../scripts/packaging/archives.ts";
import { debianDependencies, needsOf } from "../../scripts/packaging/elf.ts";
import { copy, PROGRAM } from "../../scripts/packaging/files.ts";
import { outputOf } from "../../scripts/task.ts";
import { inProject } from "../../scripts/runtime.ts";
import { loadConfig } from "../../src/config/parse.ts";
import { needing } from "../support/needs.ts";

const NOTICES = ["copyright", "LICENSE -> copyright", "notices/npm.txt", "notices/deno.txt", "notices/crates.txt"];
const DOCUMENTS = [...NOTICES, "config.schema.json", "docs/configuration.md"];

needing("readelf")("a program's libraries and glibc version are those that readelf finds", async () => {
  const listing = await outputOf(["readelf", "--dynamic", "--version-info", Deno.execPath()], { env: { LC_ALL: "C" } });
  const { libraries, glibc } = needsOf(Deno.execPath());
  deepStrictEqual(libraries, listing.match(/(?<=Shared library: \[)[^\]]+/g));
  strictEqual(glibc, `2.${Math.max(...listing.match(/(?<=Name: GLIBC_2\.)\d+/g).map(Number))}`);
});

Deno.test("libraries become Debian packages, and an unknown one or a script is refused", () => {
  const libraries = ["libm.so.6", "libgcc_s.so.1", "libc.so.6", "ld-linux-aarch64.so.1"];
  deepStrictEqual(debianDependencies({ libraries, glibc: "2.27" }), ["libc6 (>= 2.27)", "libgcc-s1"]);
  throws(() => debianDependencies({ libraries: ["libz.so.1"] }), /needs libz\.so\.1/);
  throws(() => needsOf(inProject("packaging/launcher.sh")), /not a 64-bit Linux program/);
});

Deno.test("the packaged config is valid, and keeps state where the unit may write", () => {
  const [, name] = /^StateDirectory=(.*)/m.exec(Deno.readTextFileSync(inProject("packaging/judder.service")));
  strictEqual(loadConfig(inProject("packaging/config.json")).stateDir, `/var/lib/${name}`);
});

Deno.test("the packaged config is that of 1.0.0, or else dpkg would stop an unattended upgrade to ask", () => {
  const digest = createHash("md5").update(Deno.readFileSync(inProject("packaging/config.json"))).digest("hex");
  strictEqual(digest, "3fcecd4d20bf9e55b79550be7d37a1be");
});

needing("dpkg-deb")("a .deb of a single binary holds it, the manual, the licences and a private config", async () => {
  using folder = new TemporaryFolder();
  const executable = "/bin/true";
  const layProgram = (to) => copy(executable, `${to}/judder`, PROGRAM);
  const deb = folder.file("judder.deb");
  await writeDeb({ architecture: ARCHITECTURES[0], executable, layProgram, notices: "MIT" }, deb);
  const listing = await outputOf(["dpkg-deb", "--contents", deb]);
  match(listing, /^-rwxr-xr-x root\/root .* \.\/usr\/lib\/judder\/judder$/m);
  match(listing, /^-rw-r----- root\/root .* \.\/etc\/judder\/config\.json$/m);
  match(listing, /usr\/bin\/judder -> \.\.\/lib\/judder\/judder$/m);
  for (const name of [...DOCUMENTS, "changelog.gz"]) {
    match(listing, new RegExp(`usr/share/doc/judder/${name}$`, "m"));
  }
  match(listing, /usr\/share\/man\/man1\/judder\.1\.gz$/m);
  strictEqual(await outputOf(["dpkg-deb", "--info", deb, "conffiles"]), "/etc/judder/config.json\n");
  match(await outputOf(["dpkg-deb", "--field", deb, "Depends"]), /^adduser, libc6 \(>= 2\.\d+\)$/m);
});

Deno.test("a tarball holds the manual, the licences, the changelog and the man page", async () => {
  using folder = new TemporaryFolder();
  const layProgram = (to) => copy("/bin/sh", `${to}/judder`, PROGRAM);
  await writeTarball({ layProgram, notices: "MIT" }, folder.file("release.tar.gz"));
  const listing = await outputOf(["tar", "-tvf", folder.file("release.tar.gz")]);
  for (const name of [...DOCUMENTS, "judder", "changelog", "judder.1"]) {
    match(listing, new RegExp(` release/${name}$`, "m"));
  }
});
